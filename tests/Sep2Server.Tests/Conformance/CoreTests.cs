namespace Sep2Server.Tests.Conformance;

public sealed class CoreTests(Lab lab) : ConformanceTest(lab), IClassFixture<Lab>
{
    [Fact]
    public async Task CORE_003_each_resource_has_a_pollRate_of_its_own_which_can_change()
    {
        var device = await DeviceAsync("pv");
        string[] names =
        [
            "deviceCapability",
            "time",
            "endDeviceList",
            "functionSetAssignmentsList",
            "derProgramList",
            "derList",
            "mirrorUsagePointList",
        ];
        foreach (var first in new[] { 60, 600 })
        {
            await Api.PatchAsync(
                $"/devices/{Id("pv")}",
                $$$"""{"pollRates": {{{{string.Join(", ", names.Select((name, index) => $"\"{name}\": {first + index}"))}}}}}"""
            );

            var (dcap, own) = (await device.DcapAsync(), await device.EndDeviceAsync());
            var assignments = await device.FollowAsync(own, "FunctionSetAssignmentsList");
            XElement[] polled =
            [
                dcap,
                await device.FollowAsync(dcap, "Time"),
                await device.FollowAsync(dcap, "EndDeviceList"),
                assignments,
                await device.FollowAsync(assignments.Elements().First(), "DERProgramList"),
                await device.FollowAsync(own, "DERList"),
                await device.FollowAsync(dcap, "MirrorUsagePointList"),
            ];
            Assert.Equal(
                Enumerable.Range(first, names.Length).Select(rate => $"{rate}"),
                polled.Select(resource => resource.Attr("pollRate"))
            );
        }
    }

    [Theory]
    [InlineData("", "1")]
    [InlineData("l=0", "")]
    [InlineData("l=1000", "1 2 3 4 5")]
    [InlineData("s=1&l=2", "2 3")]
    [InlineData("s=4&l=9", "5")]
    [InlineData("s=9", "")]
    [InlineData("l=2&l=4&s=1&s=3", "2 3")]
    [InlineData("b=7&l=2", "1 2")]
    [InlineData("a=SECOND&l=9", "3 4 5")]
    [InlineData("a=SECOND&s=1", "4")]
    public async Task CORE_004_a_list_pages(string query, string expected)
    {
        await GroupAsync("g", 1);
        var device = await DeviceAsync("pv", "g");
        foreach (var n in new[] { 3, 1, 5, 2, 4 })
        {
            await EventAsync("g", n * 100, 60, """ "connect": true""", $""", "description": "{n}" """);
        }

        var page = await device.GetAsync(
            $"{(await device.ProgramAsync("g")).Link("DERControlList")}?{query.Replace("SECOND", $"{Rig.Now + 200}", StringComparison.Ordinal)}"
        );

        Assert.Equal(expected, string.Join(" ", page.Elements().Select(control => control.Text("description"))));
        Assert.Equal(("5", $"{page.Elements().Count()}"), (page.Attr("all"), page.Attr("results")));
    }

    [Fact]
    public async Task CORE_005_Time_has_quality_7()
    {
        var device = await DeviceAsync("pv");

        var time = await device.FollowAsync(await device.DcapAsync(), "Time");

        Assert.Equal((Rig.Now, 7), (time.Number("currentTime"), time.Number("quality")));
    }

    [Fact]
    public async Task CORE_009_CORE_014_BASIC_001_and_BASIC_028_a_preregistered_device_finds_its_PIN_and_its_reports_are_kept()
    {
        var device = await DeviceAsync("pv");

        var own = await device.EndDeviceAsync();

        Assert.Equal(
            (device.Lfdi.ToString(), "111115"),
            (own.Text("lFDI"), (await device.FollowAsync(own, "Registration")).Text("pIN"))
        );
        await RoundTripAsync(device, Documents.Capability());
        await RoundTripAsync(device, Documents.Settings(Rig.Now));
        await RoundTripAsync(
            device,
            $"<DERStatus><genConnectStatus><dateTime>{Rig.Now}</dateTime><value>07</value></genConnectStatus><readingTime>{Rig.Now}</readingTime></DERStatus>"
        );
        await RoundTripAsync(
            device,
            $"<DERAvailability><availabilityDuration>60</availabilityDuration><readingTime>{Rig.Now}</readingTime></DERAvailability>"
        );
    }

    [Fact]
    public async Task CORE_010_and_BASIC_002_a_device_has_seven_topology_programs_and_the_oldest_EndDevice_is_last()
    {
        await TopologyAsync();
        var aggregator = await AggregatorAsync();
        Rig.Pass(1);
        var first = await ManagedAsync("a", "service-point");
        Rig.Pass(1);
        var second = await ManagedAsync("b");

        var listed = await aggregator.ItemsAsync(await aggregator.DcapAsync(), "EndDeviceList");

        Assert.Equal([$"{second}", $"{first}", $"{aggregator.Lfdi}"], listed.Select(device => device.Text("lFDI")));
        Assert.Equal(
            [0, 4, 5, 6, 7, 8, 9, 10],
            (await aggregator.ProgramsAsync(first)).Select(program => program.Number("primacy"))
        );
    }

    [Fact]
    public async Task CORE_011_groups_with_an_FSA_of_their_own_come_beside_the_devices()
    {
        const int Count = 14;
        var groups = Enumerable.Range(1, Count).Select(n => $"g{n}").ToArray();
        foreach (var (index, name) in groups.Index())
        {
            await GroupAsync(name, index + 1, fsa: name);
        }

        var device = await DeviceAsync("pv", groups);

        var mrids = (await device.ItemsAsync(await device.EndDeviceAsync(), "FunctionSetAssignmentsList")).ConvertAll(
            assignments => assignments.Text("mRID")
        );
        Assert.Equal(Count + 1, mrids.Distinct().Count());
        Assert.Equal(mrids.OrderDescending(StringComparer.Ordinal), mrids);
        Assert.Equal(
            Enumerable.Range(0, Count + 1),
            (await device.ProgramsAsync()).Select(program => (int)program.Number("primacy")).Order()
        );
    }

    [Fact]
    public async Task CORE_012_a_default_and_a_control_mix_an_immediate_mode_and_a_curve_of_ten_points()
    {
        await GroupAsync("g", 1);
        var device = await DeviceAsync("pv", "g");
        var points = Enumerable.Range(0, 10).Select(n => $$"""{"x": {{90 + (2 * n)}}, "y": {{45 - (10 * n)}}}""");
        await Api.CreateAsync(
            "/curves",
            $$"""{"id": "{{Id("vv")}}", "mode": "voltVar", "points": [{{string.Join(", ", points)}}]}"""
        );
        await DefaultAsync("g", $""" "maxLimWPct": 80, "voltVar": "{Id("vv")}" """);
        await EventAsync("g", 60, 60, $""" "maxLimWPct": 40, "voltVar": "{Id("vv")}" """);

        foreach (
            var (control, limit) in new[]
            {
                (await DefaultOfAsync(device, "g"), 8000),
                ((await EventsAsync(device, "g")).Single(), 4000),
            }
        )
        {
            var curve = await device.GetAsync(control.Find("DERControlBase/opModVoltVar")!.Href());
            Assert.Equal(
                (limit, 10),
                (
                    control.Number("DERControlBase/opModMaxLimW"),
                    curve.Elements().Count(child => child.Name.LocalName == "CurveData")
                )
            );
        }
    }

    [Theory]
    [InlineData("CORE-013", 10, 60)]
    [InlineData("CORE-023", 3, 0)]
    public async Task Programs_of_each_primacy_have_a_control_each(string id, int count, int apart)
    {
        var groups = Enumerable.Range(1, count).Select(n => $"{id}.{n}").ToArray();
        var controls = new List<string>();
        foreach (var (index, name) in groups.Index())
        {
            await GroupAsync(name, index + 1);
            controls.Add(await EventAsync(name, 60 + (index * apart), 30, $""" "maxLimWPct": {index + 1}"""));
        }

        var device = await DeviceAsync("pv", groups);

        var served = await device.ControlsAsync();
        Assert.Equal(Enumerable.Range(1, count).Select(n => $"opModMaxLimW={n}00"), served.Select(Modes));
        foreach (var (index, status) in new[] { (1, 7), (2, 14) })
        {
            (await device.RespondAsync(served[index], status, Rig.Now)).Expect(201);
            Assert.Equal("superseded", await Api.DeliveryAsync(controls[index], Id("pv")));
        }
    }

    [Fact]
    public async Task CORE_018_CORE_019_and_BASIC_003_subscriptions_follow_a_change_of_group_and_one_is_ended_with_status_1()
    {
        await GroupAsync("before", 1, fsa: "before");
        await GroupAsync("after", 2, fsa: "after");
        var device = await DeviceAsync("pv", "before");
        var own = await device.EndDeviceAsync();
        var (ofDevice, ofAssignments) = (
            await WatchAsync(device, own.Href()),
            await WatchAsync(device, own.Link("FunctionSetAssignmentsList"))
        );

        await Api.PatchAsync($"/devices/{Id("pv")}", $"{{{Groups("after")}}}");

        Assert.Contains(
            "description=after",
            (await HeardAsync(ofAssignments, device, own.Link("FunctionSetAssignmentsList"))).Flat(),
            StringComparison.Ordinal
        );
        await HeardAsync(ofDevice, device, own.Href());
        var ended = (await Api.ItemsAsync("/subscriptions")).Single(subscription =>
            (string?)subscription["destination"] == ofDevice.Uri
        );
        (await Api.SendAsync("DELETE", $"/subscriptions/{ended["id"]}")).Expect(204);
        Assert.Equal(
            own.Href(),
            (await ofDevice.NextAsync(heard => heard.Text("status") == "1")).Text("subscribedResource")
        );
    }

    [Fact]
    public async Task CORE_021_randomization_is_published()
    {
        int[] bounds = [0, 30, -30];
        await GroupAsync("g", 1);
        var device = await DeviceAsync("pv", "g");
        foreach (var (index, bound) in bounds.Index())
        {
            await EventAsync(
                "g",
                300 * (index + 1),
                120,
                """ "connect": true""",
                $""", "randomizeStartSeconds": {bound}, "randomizeDurationSeconds": {bound}"""
            );
        }

        Assert.Equal(
            bounds.Select(bound => $"{bound} {bound}"),
            (await EventsAsync(device, "g")).Select(control =>
                $"{control.Text("randomizeStart")} {control.Text("randomizeDuration")}"
            )
        );
    }

    [Fact]
    public async Task CORE_022_a_completed_event_leaves_and_a_cancelled_one_stays_and_takes_a_late_Response()
    {
        await GroupAsync("g", 1);
        var device = await DeviceAsync("pv", "g");
        string[] ids =
        [
            await EventAsync("g", 60, 60, """ "connect": true"""),
            await EventAsync("g", 120, 600, """ "connect": false"""),
        ];
        var events = await EventsAsync(device, "g");
        Assert.All(events, control => Assert.Equal((0, "07"), (control.Status(), control.Attr("responseRequired"))));

        async Task StepAsync(int seconds, string statuses, int index, int response, string state)
        {
            Rig.Pass(seconds);
            Assert.Equal(
                statuses,
                string.Join(" ", (await EventsAsync(device, "g")).Select(control => control.Status()))
            );
            (await device.RespondAsync(events[index], response, Rig.Now)).Expect(201);
            Assert.Equal(state, await Api.DeliveryAsync(ids[index], Id("pv")));
        }

        await StepAsync(0, "0 0", 0, 1, "delivered");
        await StepAsync(60, "1 0", 0, 2, "started");
        await StepAsync(61, "1", 0, 3, "completed");
        await Api.CancelAsync(ids[1]);
        await StepAsync(300, "2", 1, 6, "cancelled");
    }

    [Fact]
    public async Task ERR_002_subscriptions_outlive_a_restart_and_a_400_ends_one()
    {
        await GroupAsync("g", 1);
        var device = await DeviceAsync("pv", "g");
        var list = (await device.ProgramAsync("g")).Link("DERControlList");
        var receiver = await WatchAsync(device, list);
        await Rig.RestartAsync();
        using var events = await Api.ListenAsync();
        receiver.Answer = () => Task.FromResult("400 Bad Request");

        await EventAsync("g", 60, 60, """ "connect": true""");

        await HeardAsync(receiver, device, list);
        await events.NextAsync("subscription.deleted");
        Assert.Empty(await device.ItemsAsync(await device.EndDeviceAsync(), "SubscriptionList"));
        Assert.Equal(0, receiver.Waiting);
    }
}
