using static Sep2Server.Tests.Conformance.CsipAus.Orders;

namespace Sep2Server.Tests.Conformance.CsipAus;

public sealed class ControlProcedures(StrictLab lab) : ProcedureTest(lab)
{
    private static readonly Dictionary<string, OrderStep[]> Events = new()
    {
        ["S-ALL-11"] = [Limit("expLimW", 0)],
        ["S-ALL-12"] = [Limit("genLimW", 0)],
        ["S-ALL-13"] = [Limit("impLimW", 0)],
        ["S-ALL-14"] = [Limit("loadLimW", 0)],
        ["S-ALL-15"] = [Switch("energize", true), Switch("energize", false), Switch("energize", true)],
        ["S-ALL-16"] = [Switch("connect", true), Switch("connect", false), Switch("connect", true)],
        ["S-ALL-17"] = [AllModes],
        ["S-ALL-18"] = [Ramped],
    };

    private static readonly Dictionary<string, OrderStep> Defaults = new()
    {
        ["S-ALL-19"] = Limit("expLimW", 1500),
        ["S-ALL-20"] = Limit("genLimW", 1500),
        ["S-ALL-21"] = Limit("impLimW", 1500),
        ["S-ALL-22"] = Limit("loadLimW", 1500),
        ["S-ALL-23"] = Gradient,
        ["S-ALL-24"] = AllLimits,
        ["S-ALL-48"] = Gradient,
    };

    public static MatrixTheoryData<string, Tester> EventRuns => new(Events.Keys, Enum.GetValues<Tester>());

    public static MatrixTheoryData<string, Tester> DefaultRuns => new(Defaults.Keys, Enum.GetValues<Tester>());

    [Theory]
    [MemberData(nameof(EventRuns))]
    public async Task Each_control_is_found_as_the_one_active_event(string id, Tester tester)
    {
        var site = await AssignedAsync(tester);

        foreach (var step in Events[id])
        {
            await ControlAsync(0, 300, step.Modes, step.Fields);
            Assert.Equal(
                step.Served,
                Values(Assert.Single(await site.ControlsAsync(), control => control.Status() == 1))
            );
            Rig.Pass(5);
        }
    }

    [Theory]
    [MemberData(nameof(DefaultRuns))]
    public async Task A_default_is_found(string id, Tester tester)
    {
        var site = await AssignedAsync(tester);

        await DefaultAsync("g", Defaults[id].Modes);

        Assert.Equal(
            Defaults[id].Served,
            Values(await site.Client.FollowAsync(await site.OnlyProgramAsync(), "DefaultDERControl"))
        );
        Assert.Empty(await site.ControlsAsync());
    }

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_ALL_43_six_poll_rates_are_set_and_then_changed_one_by_one(Tester tester)
    {
        var site = await AssignedAsync(tester);
        var (capability, device) = (await site.Client.DcapAsync(), await site.EndDeviceAsync());
        (string Name, string Href, int First, int Then)[] resources =
        [
            ("deviceCapability", capability.Href(), 300, 60),
            ("endDeviceList", capability.Link("EndDeviceList"), 300, 60),
            ("functionSetAssignmentsList", device.Link("FunctionSetAssignmentsList"), 300, 60),
            ("derProgramList", Assert.Single(await site.AssignmentsAsync()).Link("DERProgramList"), 60, 120),
            ("derList", device.Link("DERList"), 60, 120),
            ("mirrorUsagePointList", capability.Link("MirrorUsagePointList"), 60, 120),
        ];

        for (var changed = 0; changed <= resources.Length; changed++)
        {
            var rates = resources
                .Select(
                    (resource, index) =>
                        (resource.Name, resource.Href, Seconds: index < changed ? resource.Then : resource.First)
                )
                .ToList();
            await Api.PutAsync(
                "/rates",
                $$$"""{"pollRates": {{{{string.Join(", ", rates.Select(rate => $"\"{rate.Name}\": {rate.Seconds}"))}}}}}"""
            );
            foreach (var (name, href, seconds) in rates)
            {
                Assert.Equal((name, $"{seconds}"), (name, (await site.Client.GetAsync(href)).Attr("pollRate")));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_ALL_44_a_schedule_of_24_controls_is_read_whole_and_then_as_a_page_of_ten(Tester tester)
    {
        var site = await AssignedAsync(tester);
        var limits = Enumerable.Range(0, 24).Select(index => 250 * (1 + (7 * index % 20))).ToList();
        foreach (var (index, watts) in limits.Index())
        {
            await ControlAsync(60 + (70 * index), 60, Limit("expLimW", watts).Modes);
        }

        var expected = limits.ConvertAll(watts => (0L, 60L, Limit("expLimW", watts).Served));
        var page = await site.Client.GetAsync($"{(await site.OnlyProgramAsync()).Link("DERControlList")}?s=0&l=10");

        Assert.Equal(expected, (await site.ControlsAsync()).Select(Facts));
        Assert.Equal(expected.Take(10), page.Elements().Select(Facts));
        Assert.Equal(("24", "10"), (page.Attr("all"), page.Attr("results")));
    }

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_ALL_45_five_controls_have_a_randomized_start(Tester tester)
    {
        var site = await AssignedAsync(tester);
        for (var index = 0; index < 5; index++)
        {
            await ControlAsync(60 + (200 * index), 120, """ "expLimW": 10000""", """, "randomizeStartSeconds": 60""");
        }

        Assert.Equal(
            Enumerable.Repeat(((0L, 120L, "opModExpLimW=10000"), 60L), 5),
            (await site.ControlsAsync()).Select(control => (Facts(control), control.Number("randomizeStart")))
        );
    }

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_ALL_49_two_assignments_each_have_one_program_with_a_default_in_the_first_and_a_control_in_the_second(
        Tester tester
    )
    {
        var site = await AssignedAsync(tester);
        await GroupAsync("second", 2, fsa: "fsa2");
        await JoinAsync(site, "g", "second");
        await DefaultAsync("g", """ "expLimW": 1500""");
        await EventAsync("second", 0, 300, """ "expLimW": 10000""");

        List<(long Primacy, string Default, string Controls)> found = [];
        foreach (var assignments in await site.AssignmentsAsync())
        {
            var program = Assert.Single(await site.Client.ItemsAsync(assignments, "DERProgramList"));
            var controls = await site.Client.ItemsAsync(program, "DERControlList");
            found.Add(
                (
                    program.Number("primacy"),
                    Values(await site.Client.FollowAsync(program, "DefaultDERControl")),
                    string.Concat(controls.Select(Values))
                )
            );
        }

        Assert.Equal([(1, "opModExpLimW=1500", ""), (2, "", "opModExpLimW=10000")], found.Order());
    }

    private static (long Status, long Seconds, string Values) Facts(XElement control) =>
        (control.Status(), control.Number("interval/duration"), Values(control));
}
