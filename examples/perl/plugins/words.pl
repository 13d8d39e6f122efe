# Counts the words of each event "say", and provides the most frequent ones as "words.top".
use v5.16;
use strict;
use warnings;
use File::Spec;
use JSON::PP;

my $json = JSON::PP->new->canonical->allow_nonref;
my ($id, %functions);
open my $host, '+<&=', 3 or die "Run this file with plugbus: descriptor 3: $!\n";
$host->autoflush(1);

sub start {
    request('on', 'say', sub {
        my (undef, $said) = @_;
        my $text = ref $said eq 'HASH' ? $said->{text} : $said;
        die 'say takes text, or a map with text' if !defined $text || ref $text;
        my $counts = request('load', 'words.counts') // {};
        my @new = grep { !$counts->{$_}++ } lc($text) =~ /\w+/g;
        request('store', 'words.counts', $counts);
        request('send', 'words.new', \@new) if @new;
    });
    request('on', 'words.new', sub { request('log', 'INFO', "new: @{$_[1]}") });
    request('provide', 'words.top', sub {
        my $limit = shift // 3;
        die 'the limit must be a whole number' if $limit !~ /\A[0-9]+\z/;
        my $counts = request('load', 'words.counts') // {};
        my @words = sort { $counts->{$b} <=> $counts->{$a} or $a cmp $b } keys %$counts;
        splice @words, $limit if $limit < @words;
        return [map { +{ word => $_, count => $counts->{$_} } } @words];
    });
}

# The rest is the protocol. A function's id is its address, which stays while %functions holds it.
sub to_value {
    my ($it) = @_;
    return ref $it ? { json => $json->encode($it) } : $it if ref $it ne 'CODE';
    $functions{ 0 + $it } = $it;
    return { function => 0 + $it };
}
sub from_value { ref $_[0] eq 'HASH' ? $json->decode($_[0]{json}) : $_[0] }
sub write_line { utf8::encode(my $line = $json->encode(@_)); print {$host} "$line\n" }

sub request {
    write_line([$id, map { to_value($_) } @_]);
    my $reply = serve();
    die sprintf "%s at %s line %d.\n", $reply->{refused}, (caller)[1, 2] if $reply->{refused};
    return from_value($reply->{value});
}

sub obey {
    my ($command, @args) = @_;
    return { value => 1 } if $command eq 'hello';
    exit if $command eq 'quit';
    $id = $args[0] if $command eq 'prepare';
    start() if $command eq 'start';
    delete @functions{@args} if $command eq 'forget';
    $functions{ $args[0] }->($args[1], from_value($args[2])) if $command eq 'run';
    return {} if $command ne 'call';
    my $result = $functions{ $args[0] }->(map { from_value($_) } @{ $args[1] });
    return { value => to_value($result) };
}

sub failure {
    my ($message, $line) = $_[0] =~ /\A(.*) at \Q$0\E line (\d+)/s or return { message => "$_[0]" };
    return { message => $message, location => File::Spec->abs2rel($0) . ":$line" };
}

# Obeys commands until a reply comes, and returns that.
sub serve {
    while (my $line = <$host>) {
        my $message = decode_json($line);
        return $message if ref $message eq 'HASH';
        write_line(eval { obey(@$message) } // { failure => failure($@) });
    }
    exit;
}

serve();
