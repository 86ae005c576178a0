using System.Text;
using Sep2.Admin;
using Sep2.Fleet;
using Sep2Server.Tests.Envelopes;

namespace Sep2Server.Tests.Limits;

public sealed class EnvelopeLimitTests
{
    [Fact]
    public async Task A_site_has_10000_intervals_in_a_list_and_in_all()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.RegisterAsync("pv");
        Task<JsonAnswer> PublishAsync(int start, int count) =>
            rig.Api.SendAsync("POST", "/envelopes", rig.Publication(start, 1, Site(count)));

        var tooLong = (await PublishAsync(0, 10_001)).ExpectProblem(400, "sites[0].expLimW");
        (await PublishAsync(0, 10_000)).Expect(200);
        var tooMany = (await PublishAsync(10_000, 1)).ExpectProblem(400, "sites[0]");

        Assert.All([tooLong, tooMany], detail => Assert.Contains("10000", detail, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(200_000, 1, "200000 sites")]
    [InlineData(2500, 10_000, "25000000 values")]
    public void A_publication_is_bounded_while_it_is_read(int sites, int values, string limit)
    {
        EnvelopePublication Read(int count) =>
            EnvelopeJsonReader.Read(
                Encoding.UTF8.GetBytes(
                    $$"""{"start": "2030-01-15T12:00:00Z", "intervalSeconds": 1, "sites": [{{string.Join(',', Enumerable.Repeat(Site(values), count))}}]}"""
                )
            );

        Assert.Equal(sites, Read(sites).Sites.Count);
        Assert.Contains(limit, Assert.Throws<FleetException>(() => Read(sites + 1)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_publication_may_be_larger_than_any_other_body()
    {
        await using var rig = await SocketRig.StartAsync();
        await rig.RegisterAsync("pv");
        Task<JsonAnswer> PublishAsync(int bytes)
        {
            var body = new byte[bytes];
            body.AsSpan().Fill((byte)' ');
            Encoding.UTF8.GetBytes(rig.Publication(0, 300, Site(1)), body);
            var request = rig.Api.Request("POST", "/envelopes");
            request.Content = new ByteArrayContent(body);
            request.Headers.ExpectContinue = true;
            return rig.Api.SendAsync(request);
        }

        (await PublishAsync(65 << 20)).Expect(200);
        var refusal = (await PublishAsync(EnvelopeRoutes.MaxBodyBytes + 1)).ExpectProblem(413, null);

        Assert.Contains($"{EnvelopeRoutes.MaxBodyBytes}", refusal, StringComparison.Ordinal);
    }

    private static string Site(int values) =>
        $$"""{"device": "pv", "expLimW": [{{string.Join(',', Enumerable.Repeat('1', values))}}]}""";
}
