// URL and URLSearchParams, from whatwg-url.
import { URL, URLSearchParams } from "whatwg-url";
import { brand } from "./idl.ts";

brand(URL, (url) => url.href);
brand(URLSearchParams, (parameters) => [...parameters]);

export { URL, URLSearchParams };
