using Sep2.Csip;
using Sep2.Outbound;

namespace Sep2Server.Tests.Csip;

/// <summary>The guard on where notifications go. Nothing here resolves or connects: the network is a fake.</summary>
public sealed class DestinationTests
{
    [Theory]
    [InlineData("127.0.0.1")]
    [InlineData("0.0.0.0")]
    [InlineData("10.1.2.3")]
    [InlineData("172.31.0.1")]
    [InlineData("192.168.1.1")]
    [InlineData("169.254.1.1")]
    [InlineData("100.64.0.1")]
    [InlineData("224.0.0.1")]
    [InlineData("255.255.255.255")]
    [InlineData("::")]
    [InlineData("::1")]
    [InlineData("fe80::1")]
    [InlineData("fd00::1")]
    [InlineData("::ffff:10.0.0.1")]
    [InlineData("64:ff9b::a00:1")]
    [InlineData("2002:a00:1::")]
    public async Task A_name_that_resolves_to_an_address_that_is_not_public_is_never_dialled(string address)
    {
        var network = new FakeNetwork([address]);

        var refusal = await Assert.ThrowsAsync<IOException>(() =>
            new Destinations([], network).ConnectAsync(new("receiver.test", 443), isEncrypted: true, default)
        );

        Assert.Contains("Notifications:AllowedNetworks", refusal.Message, StringComparison.Ordinal);
        Assert.Empty(network.Dialled);
    }

    [Theory]
    [InlineData("10.0.0.1", "10.9.0.1", "10.9.0.1:443")]
    [InlineData("10.0.0.1", "11.0.0.1", "11.0.0.1:443")]
    [InlineData("::1", "2400::1", "[2400::1]:443")]
    public async Task Only_the_public_or_allowed_one_of_several_addresses_is_dialled(
        string barred,
        string allowed,
        string dialled
    )
    {
        var network = new FakeNetwork([barred, allowed]);

        await new Destinations([IPNetwork.Parse("10.9.0.0/16")], network).ConnectAsync(
            new("receiver.test", 443),
            isEncrypted: true,
            default
        );

        Assert.Equal([dialled], network.Dialled);
    }

    [Fact]
    public async Task A_name_is_checked_each_time_that_it_is_dialled()
    {
        var network = new FakeNetwork(["11.0.0.1"], ["127.0.0.1"]);
        var destinations = new Destinations([], network);
        destinations.Require("https://receiver.test/n");

        await destinations.ConnectAsync(new("receiver.test", 443), isEncrypted: true, default);
        await Assert.ThrowsAsync<IOException>(() =>
            destinations.ConnectAsync(new("receiver.test", 443), isEncrypted: true, default)
        );

        Assert.Equal(["11.0.0.1:443"], network.Dialled);
    }

    [Theory]
    [InlineData("https://127.0.0.1/n")]
    [InlineData("https://2130706433/n")]
    [InlineData("https://0x7f.1/n")]
    [InlineData("https://[::ffff:7f00:1]/n")]
    [InlineData("https://user@receiver.test/n")]
    public void A_literal_address_that_is_not_public_is_refused_at_once(string destination) =>
        Assert.Throws<Refused>(() => new Destinations([], new FakeNetwork()).Require(destination));

    [Fact]
    public async Task Plain_text_goes_to_an_allowed_network_and_to_no_public_address()
    {
        var network = new FakeNetwork(["11.0.0.1", "10.9.0.1"], ["11.0.0.1"]);
        var destinations = new Destinations([IPNetwork.Parse("10.9.0.0/16")], network);
        Task<Stream> ConnectAsync() => destinations.ConnectAsync(new("receiver.test", 80), isEncrypted: false, default);

        await ConnectAsync();
        await Assert.ThrowsAsync<IOException>(ConnectAsync);

        Assert.Equal(["10.9.0.1:80"], network.Dialled);
        Assert.NotNull(destinations.BarredAddressOf(new("http://11.0.0.1/")));
        Assert.Null(destinations.BarredAddressOf(new("https://11.0.0.1/")));
    }

    private sealed class FakeNetwork(params string[][] answers) : INetwork
    {
        private readonly Queue<string[]> _answers = new(answers);

        public List<string> Dialled { get; } = [];

        public Task<IPAddress[]> ResolveAsync(string host, CancellationToken cancel) =>
            Task.FromResult(_answers.Dequeue().Select(IPAddress.Parse).ToArray());

        public Task<Stream> DialAsync(IPEndPoint address, CancellationToken cancel)
        {
            Dialled.Add($"{address}");
            return Task.FromResult(Stream.Null);
        }
    }
}
