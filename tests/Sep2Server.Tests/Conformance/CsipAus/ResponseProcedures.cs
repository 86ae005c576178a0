namespace Sep2Server.Tests.Conformance.CsipAus;

public sealed class ResponseProcedures(StrictLab lab) : ProcedureTest(lab)
{
    private const string WideLimit = """ "expLimW": 10000""";

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_ALL_41_events_complete_are_cancelled_and_are_superseded_and_each_turn_takes_a_Response(
        Tester tester
    )
    {
        var site = await AssignedAsync(tester);

        var completed = await ControlAsync(30, 40, WideLimit);
        await AnswerAsync(site, completed, listed: 0, response: 1, "delivered");
        Rig.Pass(30);
        var running = await AnswerAsync(site, completed, listed: 1, response: 2, "started");
        Rig.Pass(40);
        await site.RespondAsync(running, 3, Rig.Now);
        Assert.Equal("completed", await Api.DeliveryAsync(completed, site.Id));
        Rig.Pass(20);
        Assert.Empty(await site.ControlsAsync());

        var cancelledWhileRunning = await ControlAsync(300, 600, WideLimit);
        await AnswerAsync(site, cancelledWhileRunning, listed: 0, response: 1, "delivered");
        Rig.Pass(320);
        await AnswerAsync(site, cancelledWhileRunning, listed: 1, response: 2, "started");
        await CancelAllAsync();
        Assert.Equal(2, Assert.Single(await site.ControlsAsync()).Status());
        Rig.Pass(10);
        await AnswerAsync(site, cancelledWhileRunning, listed: 2, response: 6, "cancelled");
        await CancelAllAsync();
        Assert.DoesNotContain(await site.ControlsAsync(), control => control.Status() is 0 or 1);

        var cancelledBeforeStart = await ControlAsync(600, 40, WideLimit);
        await AnswerAsync(site, cancelledBeforeStart, listed: 0, response: 1, "delivered");
        await CancelAllAsync();
        await AnswerAsync(site, cancelledBeforeStart, listed: 2, response: 6, "cancelled");

        var superseded = await ControlAsync(600, 40, WideLimit);
        await AnswerAsync(site, superseded, listed: 0, response: 1, "delivered");
        Rig.Pass(5);
        var newer = await ControlAsync(0, 700, """ "expLimW": 0""");
        Assert.Equal("opModExpLimW=0", Values(await AnswerAsync(site, newer, listed: 1, response: 1, "delivered")));
        await AnswerAsync(site, superseded, listed: 4, response: 7, "superseded");
    }

    [Theory]
    [MemberData(nameof(Anyone))]
    public async Task S_ALL_42_a_cancelled_event_stays_listed_beside_the_default_and_takes_a_late_Response(
        Tester tester
    )
    {
        var site = await AssignedAsync(tester);
        var id = await ControlAsync(0, 60, WideLimit);
        await DefaultAsync("g", """ "expLimW": 1500""");
        var control = Assert.Single(await site.ControlsAsync());
        Assert.Equal((1, "opModExpLimW=10000"), (control.Status(), Values(control)));
        Assert.Equal("opModExpLimW=1500", Values(await DefaultOfAsync(site.Client, "g", site.Lfdi)));

        await CancelAllAsync();
        Assert.Equal(2, Assert.Single(await site.ControlsAsync()).Status());
        Rig.Pass(30);

        await AnswerAsync(site, id, listed: 2, response: 6, "cancelled");
    }

    [Theory]
    [MemberData(nameof(Aggregators))]
    public async Task S_ALL_57_a_Response_with_an_unknown_subject_device_or_status_is_refused(Tester tester)
    {
        var site = await AssignedAsync(tester);
        var id = await ControlAsync(0, 300, """ "expLimW": 10000, "impLimW": 10000""");
        var control = Assert.Single(await site.ControlsAsync());
        Assert.Equal(
            (1, "03", "opModImpLimW=10000 opModExpLimW=10000"),
            (control.Status(), control.Attr("responseRequired"), Values(control))
        );
        var unknown = new XElement(control);
        unknown.Find("mRID")!.Value = "FFFFFFFF";

        AssertRefused(await site.Client.RespondAsync(unknown, 1, Rig.Now, site.Lfdi), 400, "subject");
        AssertRefused(await site.Client.RespondAsync(control, 1, Rig.Now, Rig.NewClient().Lfdi), 400, "endDeviceLFDI");
        AssertRefused(await site.Client.RespondAsync(control, 15, Rig.Now, site.Lfdi), 400, "reserved");

        Assert.Equal("pending", await Api.DeliveryAsync(id, site.Id));
    }

    /// <summary>Finds the control's event, checks its status, and responds to it.</summary>
    /// <param name="delivery">What the API must say then.</param>
    private async Task<XElement> AnswerAsync(TestedSite site, string id, int listed, int response, string delivery)
    {
        var control = Assert.Single(await site.ControlsAsync(), served => served.Text("description") == id);
        Assert.Equal((listed, "03"), (control.Status(), control.Attr("responseRequired")));
        await site.RespondAsync(control, response, Rig.Now);
        Assert.Equal(delivery, await Api.DeliveryAsync(id, site.Id));
        return control;
    }
}
