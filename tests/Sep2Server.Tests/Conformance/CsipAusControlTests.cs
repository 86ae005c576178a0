namespace Sep2Server.Tests.Conformance;

public sealed class CsipAus12ControlTests(Lab lab) : CsipAusControlTests(lab, "csip-aus-1.2");

public sealed class CsipAus13ControlTests(Lab lab) : CsipAusControlTests(lab, "csip-aus-1.3");

/// <summary>Each row is two procedures: one polls, and the other is notified.</summary>
public abstract class CsipAusControlTests(Lab lab, string profile) : ConformanceTest(lab, profile)
{
    [Theory]
    [InlineData("S-ALL-11 S-ALL-27", """ "expLimW": 1500""", "opModExpLimW/multiplier=0 opModExpLimW/value=1500")]
    [InlineData("S-ALL-12 S-ALL-28", """ "genLimW": 0""", "opModGenLimW/multiplier=0 opModGenLimW/value=0")]
    [InlineData("S-ALL-13 S-ALL-29", """ "impLimW": 2500""", "opModImpLimW/multiplier=0 opModImpLimW/value=2500")]
    [InlineData("S-ALL-14 S-ALL-30", """ "loadLimW": 10""", "opModLoadLimW/multiplier=0 opModLoadLimW/value=10")]
    [InlineData(
        "S-ALL-15 S-ALL-31",
        """ "energize": false|"energize": true""",
        "opModEnergize=false|opModEnergize=true"
    )]
    [InlineData("S-ALL-16 S-ALL-32", """ "connect": false|"connect": true""", "opModConnect=false|opModConnect=true")]
    [InlineData(
        "S-ALL-17 S-ALL-33",
        """ "expLimW": 1, "impLimW": 2, "connect": true""",
        "opModConnect=true opModImpLimW/multiplier=0 opModImpLimW/value=2 opModExpLimW/multiplier=0 opModExpLimW/value=1"
    )]
    [InlineData(
        "S-ALL-18 S-ALL-34",
        """ "expLimW": 0""",
        "rampTms=3000 opModExpLimW/multiplier=0 opModExpLimW/value=0",
        """, "rampSeconds": 30"""
    )]
    [InlineData("S-ALL-47", """ "expLimW": 100000""", "opModExpLimW/multiplier=1 opModExpLimW/value=10000")]
    public async Task An_event_is_published_and_notified(string ids, string steps, string wire, string more = "")
    {
        await GroupAsync("g", 1);
        var (device, aggregator) = (await DeviceAsync("pv", "g"), await AggregatorAsync());
        var list = (await aggregator.ProgramAsync("g", await ManagedAsync("site", "g"))).Link("DERControlList");
        var receiver = await WatchAsync(aggregator, list);

        foreach (var (index, modes) in steps.Split('|').Index())
        {
            await EventAsync("g", index * 60, 60, modes, $""", "description": "{ids}" {more}""");
        }

        Assert.Equal(wire.Split('|'), (await EventsAsync(device, "g")).Select(Modes));
        Assert.Equal(wire.Split('|'), (await HeardAsync(receiver, aggregator, list)).Elements().Select(Modes));
    }

    [Theory]
    [InlineData("S-ALL-19 S-ALL-35", """ "expLimW": 1500""", "opModExpLimW/value=1500")]
    [InlineData("S-ALL-20 S-ALL-36", """ "genLimW": 0""", "opModGenLimW/value=0")]
    [InlineData("S-ALL-21 S-ALL-37", """ "impLimW": 2500""", "opModImpLimW/value=2500")]
    [InlineData("S-ALL-22 S-ALL-38", """ "loadLimW": 10""", "opModLoadLimW/value=10")]
    [InlineData("S-ALL-23 S-ALL-39 S-ALL-48", """ "gradWPct": 0.27""", "setGradW=27")]
    [InlineData(
        "S-ALL-24 S-ALL-40",
        """ "impLimW": 2, "expLimW": 1, "gradWPct": 5""",
        "opModImpLimW/value=2 opModExpLimW/value=1 setGradW=500"
    )]
    public async Task A_default_is_changed_and_notified(string ids, string modes, string wire)
    {
        await GroupAsync("g", 1);
        await DefaultAsync("g", """ "gradWPct": 1""");
        var (device, aggregator) = (await DeviceAsync("pv", "g"), await AggregatorAsync());
        var href = (await aggregator.ProgramAsync("g", await ManagedAsync("site", "g"))).Link("DefaultDERControl");
        var receiver = await WatchAsync(aggregator, href);

        await DefaultAsync("g", modes);

        foreach (
            var served in new[] { await DefaultOfAsync(device, "g"), await HeardAsync(receiver, aggregator, href) }
        )
        {
            Assert.All(wire.Split(' '), leaf =>
                Assert.True($"{served.Flat()} ".Contains($"{leaf} ", StringComparison.Ordinal), $"{ids}: {served}")
            );
        }
    }
}
