using static Sep2Server.Tests.Conformance.CsipAus.Orders;

namespace Sep2Server.Tests.Conformance.CsipAus;

public sealed class SubscriptionProcedures(StrictLab lab) : ProcedureTest(lab)
{
    private static readonly Dictionary<string, OrderStep[]> Events = new()
    {
        ["S-ALL-27"] = [Limit("expLimW", 0)],
        ["S-ALL-28"] = [Limit("genLimW", 0)],
        ["S-ALL-29"] = [Limit("impLimW", 0)],
        ["S-ALL-30"] = [Limit("loadLimW", 0)],
        ["S-ALL-31"] = [Switch("energize", true), Switch("energize", false)],
        ["S-ALL-32"] = [Switch("connect", true), Switch("connect", false)],
        ["S-ALL-33"] = [Switch("connect", true), AllModes],
        ["S-ALL-34"] = [Ramped],
    };

    private static readonly Dictionary<string, OrderStep> Defaults = new()
    {
        ["S-ALL-35"] = Limit("expLimW", 0),
        ["S-ALL-36"] = Limit("genLimW", 0),
        ["S-ALL-37"] = Limit("impLimW", 0),
        ["S-ALL-38"] = Limit("loadLimW", 0),
        ["S-ALL-39"] = Gradient,
        ["S-ALL-40"] = AllLimits,
    };

    public static MatrixTheoryData<string, Tester> EventRuns =>
        new(Events.Keys, [Tester.Aggregator12, Tester.Aggregator13]);

    public static MatrixTheoryData<string, Tester> DefaultRuns =>
        new(Defaults.Keys, [Tester.Aggregator12, Tester.Aggregator13]);

    [Theory]
    [MemberData(nameof(Aggregators))]
    public async Task S_ALL_25_a_poll_rate_an_assignment_a_program_a_control_and_a_default_are_each_notified(
        Tester tester
    )
    {
        var site = await RegisteredAsync(tester);
        var ofDevices = await SubscribeAsync(site, EndDeviceList);
        await Api.PatchAsync($"/devices/{site.Id}-agg", """{"pollRates": {"endDeviceList": 30}}""");
        Assert.Equal("30", (await NextAsync(site, ofDevices, EndDeviceList)).Attr("pollRate"));

        var assignments = (await site.EndDeviceAsync()).Link("FunctionSetAssignmentsList");
        var ofAssignments = await SubscribeAsync(site, assignments);
        await GroupAsync("g", 9, fsa: "fsa1");
        await JoinAsync(site, "g");
        var assigned = Assert.Single((await NextAsync(site, ofAssignments, assignments)).Elements());
        Assert.Equal("fsa1", assigned.Text("description"));

        var ofPrograms = await SubscribeAsync(site, assigned.Link("DERProgramList"));
        await Api.PatchAsync($"/groups/{Id("g")}", """{"primacy": 1}""");
        var program = Assert.Single((await NextAsync(site, ofPrograms, assigned.Link("DERProgramList"))).Elements());
        Assert.Equal(1, program.Number("primacy"));

        var ofControls = await SubscribeAsync(site, program.Link("DERControlList"));
        await ControlAsync(0, 300, """ "expLimW": 0""");
        Assert.Equal(
            "opModExpLimW=0",
            Values(Assert.Single((await NextAsync(site, ofControls, program.Link("DERControlList"))).Elements()))
        );

        await DefaultAsync("g", """ "expLimW": 0""");
        Assert.Equal("opModExpLimW=0", Values(await site.Client.FollowAsync(program, "DefaultDERControl")));
        var ofDefault = await SubscribeAsync(site, program.Link("DefaultDERControl"));
        await DefaultAsync("g", """ "expLimW": 2000""");
        Assert.Equal("opModExpLimW=2000", Values(await NextAsync(site, ofDefault, program.Link("DefaultDERControl"))));
    }

    [Theory]
    [MemberData(nameof(Aggregators))]
    public async Task S_ALL_26_a_subscription_is_renewed_deleted_and_made_again(Tester tester)
    {
        var site = await AssignedAsync(tester);
        var list = (await site.OnlyProgramAsync()).Link("DERControlList");
        var receiver = await SubscribeAsync(site, list);

        var renewed = (await receiver.SubscribeAsync(site.Client, list)).Expect(204).Location;
        Assert.Equal(
            renewed,
            Assert.Single(await site.Client.ItemsAsync(await site.Client.EndDeviceAsync(), "SubscriptionList")).Href()
        );
        (await site.Client.SendAsync("DELETE", renewed)).Expect(204);
        (await site.Client.SendAsync("GET", renewed)).Expect(404);
        var again = (await receiver.SubscribeAsync(site.Client, list)).Expect(201).Location;

        Assert.Equal(list, (await site.Client.GetAsync(again)).Text("subscribedResource"));
    }

    [Theory]
    [MemberData(nameof(EventRuns))]
    public async Task Each_control_is_notified_as_the_one_active_event(string id, Tester tester)
    {
        var site = await AssignedAsync(tester);
        var list = (await site.OnlyProgramAsync()).Link("DERControlList");
        var receiver = await SubscribeAsync(site, list);

        foreach (var step in Events[id])
        {
            await ControlAsync(0, 300, step.Modes, step.Fields);
            var notified = (await NextAsync(site, receiver, list)).Elements();
            Assert.Single(notified, control => (control.Status(), Values(control)) == (1, step.Served));
            Assert.Single(await site.ControlsAsync(), control =>
                (control.Status(), Values(control)) == (1, step.Served)
            );
            Rig.Pass(5);
        }
    }

    [Theory]
    [MemberData(nameof(DefaultRuns))]
    public async Task The_first_default_is_notified(string id, Tester tester)
    {
        var site = await AssignedAsync(tester);
        var href = (await site.OnlyProgramAsync()).Link("DefaultDERControl");
        Assert.Equal("", Values(await site.Client.GetAsync(href)));
        var receiver = await SubscribeAsync(site, href);

        await DefaultAsync("g", Defaults[id].Modes);

        Assert.Equal(Defaults[id].Served, Values(await NextAsync(site, receiver, href)));
    }

    [Theory]
    [MemberData(nameof(Aggregators))]
    public async Task S_ALL_46_a_control_is_notified_after_the_receiver_has_been_down_for_five_minutes(Tester tester)
    {
        var site = await AssignedAsync(tester);
        await CancelAllAsync();
        Assert.Empty(await site.ControlsAsync());
        var list = (await site.OnlyProgramAsync()).Link("DERControlList");
        var receiver = await SubscribeAsync(site, list);
        receiver.Answer = () => Task.FromResult("500 Internal Server Error");

        await ControlAsync(3600, 40, """ "expLimW": 0""");
        Assert.Equal(0, Assert.Single(await site.ControlsAsync()).Status());
        var subscription = (await receiver.NextAsync()).Text("subscriptionURI")!.Split('/')[^1];
        await Rig.Log.WaitForAsync($"{subscription} failed on attempt 1");
        Rig.Pass(300);
        await receiver.NextAsync();
        await Rig.Log.WaitForAsync($"{subscription} failed on attempt 2");

        receiver.Answer = () => Task.FromResult("200 OK");
        Rig.Pass(2);

        var notified = Assert.Single((await NextAsync(site, receiver, list)).Elements());
        Assert.Equal((0, "opModExpLimW=0"), (notified.Status(), Values(notified)));
        Assert.Equal(notified.Flat(), Assert.Single(await site.ControlsAsync()).Flat());
    }

    /// <summary>The resource in the next notification, which must name its subscription by a path.</summary>
    private static async Task<XElement> NextAsync(TestedSite site, Receiver receiver, string resource)
    {
        var notification = await receiver.NextAsync();
        Assert.Equal((resource, "0"), (notification.Text("subscribedResource"), notification.Text("status")));
        Assert.StartsWith("/", notification.Text("subscriptionURI"), StringComparison.Ordinal);
        Assert.Equal(
            resource,
            (await site.Client.GetAsync(notification.Text("subscriptionURI")!)).Text("subscribedResource")
        );
        return notification.Find("Resource")!;
    }
}
