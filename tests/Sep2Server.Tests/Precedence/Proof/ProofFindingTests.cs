using Sep2Server.Tests.Field;

namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>The shortest histories for faults that the proof has found.</summary>
public sealed class ProofFindingTests
{
    [Fact]
    public async Task A_load_limit_reaches_a_2023_client_that_lists_no_limit_on_consumption()
    {
        await using var site = await Site.CreateAsync(fields: """ "pollRate": 5, "profile": "csip-2023" """);
        await site.StartAsync();

        await site.Api.ControlAsync(Site.Ess, 60, """ "targetW": -10000, "loadLimW": 6000""");
        await site.PassAsync(10);

        Assert.Equal(-6000, site.Output.W);
    }
}
