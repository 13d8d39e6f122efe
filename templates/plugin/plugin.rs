plugbus::plugin!("PLUGIN_NAME", "0.1.0", start);

fn start() -> plugbus::Result<()> {
    plugbus::on("greet", |_name, payload| plugbus::info(format!("hello, {payload}")));
    plugbus::info("PLUGIN_NAME has started; try: send greet world");
    Ok(())
}
