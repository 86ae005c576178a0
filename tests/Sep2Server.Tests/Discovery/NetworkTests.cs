namespace Sep2Server.Tests.Discovery;

public sealed class NetworkTests
{
    [Fact]
    public async Task Zeroconf_resolves_the_server_in_local()
    {
        var found = (await TwoHosts.ResultAsync()).Seen["zeroconf"]!;

        Assert.Equal(
            """{"host":"sep2-north.local.","port":8080,"addresses":["192.0.2.1","fd00::1"],"text":"txtvers=1 dcap=/sep2/dcap https=8443 level=-S1"}""",
            found.ToJsonString()
        );
    }

    [Fact]
    public async Task A_device_finds_its_EndDevice_by_its_SFDI() =>
        Assert.Contains((await TwoHosts.ResultAsync()).Responses, response =>
            response.StartsWith("192.0.2.2|edev-167261211391-north._smartenergy._tcp.site|", StringComparison.Ordinal)
            && response.Contains(",path=/sep2/edev/", StringComparison.Ordinal)
        );

    [Fact]
    public async Task No_datagram_is_malformed_and_a_server_that_stops_says_goodbye()
    {
        var responses = (await TwoHosts.ResultAsync()).Responses;

        Assert.All(responses, response => Assert.EndsWith("|", response, StringComparison.Ordinal));
        Assert.Contains(responses, response =>
            response.StartsWith("224.0.0.251|sep2-north.", StringComparison.Ordinal)
            && response.EndsWith(",0,0|", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task Our_client_finds_the_server_in_both_domains_and_in_a_zone_that_NSD_serves()
    {
        var seen = (await TwoHosts.ResultAsync()).Seen;
        IEnumerable<string> Lines(string search) =>
            seen[search]!
                .AsArray()
                .Select(found => $"{found!["instance"]} {found["url"]} {found["path"]}".TrimEnd())
                .Order();

        Assert.Equal(
            [
                "sep2-north._smartenergy._tcp.local https://192.0.2.1:8443/sep2/dcap",
                "sep2-north._smartenergy._tcp.site https://192.0.2.1:8443/sep2/dcap",
            ],
            Lines("multicast")
        );
        Assert.Equal(
            ["tm-der._smartenergy._tcp.example.org https://der.example.org:443/sep2/dcap /sep2/tm"],
            Lines("zone")
        );
    }
}
