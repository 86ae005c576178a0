using Sep2.Pki;

namespace Sep2Server.Tests.Conformance;

/// <summary>Defaults and events in two programs: for one device in the BASIC tests, and for an aggregator's four in the AGG tests.</summary>
public sealed class EventScenarioTests(Lab lab) : ConformanceTest(lab), IClassFixture<Lab>
{
    private const string Far = "system";
    private const string Near = "transformer";

    [Theory]
    [InlineData("BASIC-016", 2, 0, 0)]
    [InlineData("BASIC-017", 0, 1, 0)]
    [InlineData("BASIC-018", 1, 1, 0)]
    [InlineData("BASIC-019", 1, 2, 0)]
    [InlineData("BASIC-020", 2, 1, 1)]
    [InlineData("AGG-002", 2, 0, 0)]
    [InlineData("AGG-003", 0, 1, 0)]
    [InlineData("AGG-004", 1, 1, 0)]
    [InlineData("AGG-005", 1, 2, 0)]
    [InlineData("AGG-006", 2, 1, 1)]
    public async Task Separate_events_run_between_the_defaults(string id, int defaults, int nearEvents, int farEvents)
    {
        var (client, devices) = await FleetAsync(id);
        foreach (var (index, program) in new[] { Near, Far }.Take(defaults).Index())
        {
            await DefaultAsync(program, $""" "maxLimWPct": {90 + index}""");
        }

        var events = new List<(string Program, string Id)>();
        foreach (var program in Enumerable.Repeat(Near, nearEvents).Concat(Enumerable.Repeat(Far, farEvents)))
        {
            events.Add(
                (
                    program,
                    await EventAsync(program, 60 + (events.Count * 120), 60, $""" "maxLimWPct": {10 + events.Count}""")
                )
            );
        }

        foreach (var (index, program) in new[] { Near, Far }.Index())
        {
            foreach (var (_, lfdi) in devices)
            {
                var linked = (await client.ProgramAsync(program, lfdi)).Find("DefaultDERControlLink");
                Assert.Equal(
                    index < defaults ? $"opModMaxLimW={90 + index}00" : null,
                    linked is null ? null : Modes(await client.GetAsync(linked.Href()))
                );
            }
        }

        foreach (var (index, (program, control)) in events.Index())
        {
            Rig.Pass(index == 0 ? 60 : 120);
            foreach (var (name, lfdi) in devices)
            {
                var active = Assert.Single(
                    await client.ItemsAsync(await client.ProgramAsync(program, lfdi), "ActiveDERControlList")
                );
                Assert.Equal((1, $"opModMaxLimW={10 + index}00"), (active.Status(), Modes(active)));
                (await client.RespondAsync(active, 2, Rig.Now, lfdi)).Expect(201);
                Assert.Equal("started", await Api.DeliveryAsync(control, name));
            }
        }
    }

    [Theory]
    [InlineData("BASIC-021", "far first", true)]
    [InlineData("BASIC-022", "near first", true)]
    [InlineData("BASIC-023", "far running", true)]
    [InlineData("BASIC-024", "far first", false)]
    [InlineData("BASIC-025", "near first", false)]
    [InlineData("BASIC-026", "far running", false)]
    [InlineData("AGG-007", "far first", true)]
    [InlineData("AGG-008", "near first", true)]
    [InlineData("AGG-009", "far running", true)]
    [InlineData("AGG-010", "far first", false)]
    [InlineData("AGG-011", "near first", false)]
    [InlineData("AGG-012", "far running", false)]
    public async Task Overlapping_events_are_both_published_and_conflict_only_in_the_same_mode(
        string id,
        string order,
        bool sameMode
    )
    {
        var (client, devices) = await FleetAsync(id);
        var start = Rig.Now;
        Task<string> NearAsync() =>
            EventAsync(
                Near,
                (int)(start + 120 - Rig.Now),
                60,
                sameMode ? """ "maxLimWPct": 10""" : """ "connect": true"""
            );
        _ = order == "near first" ? await NearAsync() : null;
        var far = await EventAsync(Far, 60, 240, """ "maxLimWPct": 50""");
        Rig.Pass(order == "far running" ? 70 : 10);
        _ = order == "near first" ? null : await NearAsync();

        Rig.Pass(start + 130 - Rig.Now);

        foreach (var (name, lfdi) in devices)
        {
            // Status 4 is only for events of one program. Across programs the client decides, by primacy.
            var (overridden, overriding) = (
                Assert.Single(await EventsAsync(client, Far, lfdi)),
                Assert.Single(await EventsAsync(client, Near, lfdi))
            );
            Assert.Equal(
                (1, start + 60, 1, start + 120),
                (
                    overridden.Status(),
                    overridden.Number("interval/start"),
                    overriding.Status(),
                    overriding.Number("interval/start")
                )
            );
            (await client.RespondAsync(overridden, sameMode ? 14 : 2, Rig.Now, lfdi)).Expect(201);
            Assert.Equal(sameMode ? "superseded" : "started", await Api.DeliveryAsync(far, name));
            var applying = (await Api.ItemsAsync($"/devices/{name}/timeline?from={Rig.In(0)}&to={Rig.In(1)}")).Single()[
                "modes"
            ]!.ToJsonString();
            Assert.Equal(sameMode ? """{"maxLimWPct":10}""" : """{"connect":true,"maxLimWPct":50}""", applying);
        }
    }

    private async Task<(Sep2Client Client, List<(string Id, Lfdi Lfdi)> Devices)> FleetAsync(string id)
    {
        await GroupAsync(Far, 10);
        await GroupAsync(Near, 5, Far);
        if (id.StartsWith("BASIC", StringComparison.Ordinal))
        {
            var device = await DeviceAsync("pv", Near);
            return (device, [(Id("pv"), device.Lfdi)]);
        }

        var aggregator = await AggregatorAsync();
        return (
            aggregator,
            [.. await Task.WhenAll("abcd".Select(async name => (Id($"{name}"), await ManagedAsync($"{name}", Near))))]
        );
    }
}
