using Sep2Server.Tests.Discovery;

namespace Sep2Server.Tests.Conformance;

public sealed class DiscoveryTests
{
    [Theory]
    [InlineData("ff05::fb", "sep2", "")]
    [InlineData("fd00::2", "sep2", "")]
    [InlineData("ff05::fb", "tm", "path=/sep2/tm,")]
    [InlineData("239.255.255.251", "derp", "")]
    public async Task COMM_001_service_and_subtype_queries_are_answered_by_multicast_and_by_unicast(
        string destination,
        string instance,
        string path
    )
    {
        var responses = (await TwoHosts.ResultAsync()).Responses;

        Assert.Contains(
            $"{destination}|{instance}-north._smartenergy._tcp.site|sep2-north.site|8080"
                + $"|txtvers=1,dcap=/sep2/dcap,{path}https=8443,level=-S1|192.0.2.1|fd00::1|120,120,120,120,120|",
            responses
        );
    }
}
