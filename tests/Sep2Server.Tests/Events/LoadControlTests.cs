using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;

namespace Sep2Server.Tests.Events;

public sealed class LoadControlTests
{
    [Fact]
    public async Task Every_edition_is_served_each_action_in_its_units_and_nothing_before_there_is_a_program()
    {
        await using var rig = await MemoryRig.StartAsync();
        var clients = new Dictionary<string, Sep2Client>();
        foreach (var profile in EventRig.Profiles.Select(row => row.Data))
        {
            var client = clients[profile] = await rig.MemberAsync(profile, profile);
            Assert.DoesNotMatch(
                "DemandResponse|LoadShed|Messaging|FlowReservation",
                $"{await client.EndDeviceAsync()}{await client.AssignmentsAsync()}"
            );
        }

        await rig.ProgramAsync(""", "primacy": 2, "availabilityThresholdPct": 2.5, "availabilityThresholdW": 50000""");
        await rig.LoadControlAsync(
            "all",
            600,
            """, "categories": ["waterHeater", "evse"], "mandatory": true, "increasesLoad": true, "overrideSeconds": 90, "randomizeStartSeconds": 30""",
            """
            "dutyCyclePct": 40, "heatingOffsetC": 2.5, "coolingOffsetC": 0.1, "loadOffsetPct": 12.34, "heatingSetPointC": -5.5,
            "coolingSetPointC": 26, "targetReductionW": 70000, "appliance": "reduce"
            """
        );
        await rig.RestartAsync();

        foreach (var (profile, client) in clients)
        {
            var program = await client.LoadProgramAsync();
            Assert.Contains("availabilityUpdatePercentChangeThreshold=250", program.Flat(), StringComparison.Ordinal);
            Assert.Equal(profile != "csip-2023", program.Find("ActiveEndDeviceControlListLink") is not null);
            var control = Assert.Single(await client.LoadControlsAsync());
            Assert.EndsWith(
                "randomizeStart=30 ApplianceLoadReduction/type=1 deviceCategory=00020008 drProgramMandatory=true DutyCycle/normalValue=40 "
                    + "loadShiftForward=true Offset/coolingOffset=1 Offset/heatingOffset=25 Offset/loadAdjustmentPercentageOffset=1234 "
                    + "overrideDuration=90 SetPoint/coolingSetpoint=2600 SetPoint/heatingSetpoint=-550 TargetReduction/type=1 TargetReduction/value=70",
                control.Flat(),
                StringComparison.Ordinal
            );
            await client.GetAsync((await client.AnswerAsync("DrResponse", control, 2, rig.Now)).Expect(201).Location);
            Assert.Equal("started", (string?)(await rig.DeliveryAsync("/load-controls/all", profile))["state"]);
            await Csip.Furnished.WalkAsync(client);
        }
    }

    [Fact]
    public async Task What_the_wire_cannot_say_is_refused_and_a_retry_is_harmless()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.MemberAsync("pump");
        await rig.RegisterAsync("outsider");
        await rig.ProgramAsync();
        (string Fields, string Field)[] wrong =
        [
            (""" "actions": {}""", "actions"),
            (""" "actions": {"dutyCyclePct": 101}""", "actions.dutyCyclePct"),
            (""" "actions": {"heatingOffsetC": 0.25}""", "actions.heatingOffsetC"),
            (""" "actions": {"targetReductionW": 70001}""", "actions.targetReductionW"),
            (""" "actions": {"targetReductionWh": 1500}""", "actions.targetReductionWh"),
            (""" "actions": {"targetReductionW": 1, "targetReductionWh": 1000}""", "actions.targetReductionWh"),
            (""" "actions": {"dutyCyclePct": 1}, "categories": []""", "categories"),
            (""" "actions": {"dutyCyclePct": 1}, "overrideSeconds": 65536""", "overrideSeconds"),
            (""" "actions": {"dutyCyclePct": 1}, "device": "outsider" """, "device"),
            (""" "actions": {"dutyCyclePct": 1}, "start": "9999-12-31T23:59:59Z" """, "start"),
        ];
        foreach (var (fields, field) in wrong)
        {
            (
                await rig.Api.SendAsync(
                    "POST",
                    "/load-controls",
                    $$"""{"program": "peak", "durationSeconds": 60, {{fields}}}"""
                )
            ).ExpectProblem(400, field);
        }

        Assert.Empty(await rig.Api.ItemsAsync("/load-controls"));
        const string Order =
            """{"id": "a", "program": "peak", "durationSeconds": 60, "actions": {"dutyCyclePct": 1}}""";
        (await rig.Api.SendAsync("POST", "/load-controls", Order)).Expect(201);
        (await rig.Api.SendAsync("POST", "/load-controls", Order)).Expect(200);
        (
            await rig.Api.SendAsync("POST", "/load-controls", Order.Replace("60", "61", StringComparison.Ordinal))
        ).ExpectProblem(409, "id");
    }

    [Fact]
    public async Task Only_a_newer_control_for_exactly_the_same_categories_supersedes_and_that_outlasts_it()
    {
        await using var rig = await MemoryRig.StartAsync();
        var client = await rig.MemberAsync("pump");
        await rig.ProgramAsync();
        await rig.LoadControlAsync("heaters", 7200, """, "categories": ["waterHeater"]""");
        await rig.LoadControlAsync("pools", 7200, """, "categories": ["poolPump", "hotTub"]""");
        await rig.LoadControlAsync("saunas", 7200, """, "categories": ["sauna"]""");
        await rig.LoadControlAsync("short", 60, $""", "categories": ["waterHeater"], "start": "{rig.In(60)}" """);
        await rig.LoadControlAsync("tubs", 60, """, "categories": ["hotTub"]""");
        Assert.Distinct((await client.LoadControlsAsync()).Select(control => control.Number("creationTime")));

        rig.Pass(3600);

        Assert.Equal(
            ["heaters 4 false", "pools 1 true", "saunas 1 false"],
            (await client.LoadControlsAsync())
                .Select(control =>
                    $"{control.Text("description")} {control.Status()} {control.Text("EventStatus/potentiallySuperseded")}"
                )
                .Order()
        );
    }

    [Fact]
    public async Task A_device_that_leaves_the_group_is_told_that_its_control_is_cancelled()
    {
        await using var rig = await MemoryRig.StartAsync(Receiver.Allowed);
        using var receiver = new Receiver(rig);
        var client = await rig.MemberAsync("pump");
        (await receiver.SubscribeAsync(client, (await client.AssignmentsAsync()).Href())).Expect(201);
        await rig.ProgramAsync();
        Assert.NotNull((await receiver.NextAsync()).Find("Resource/DemandResponseProgramListLink"));
        (await receiver.SubscribeAsync(client, (await client.LoadProgramAsync()).Link("EndDeviceControlList"))).Expect(
            201
        );
        await rig.LoadControlAsync("a", 600, """, "randomizeDurationSeconds": 60""");
        Assert.Equal(1, (await receiver.NextAsync()).Find("Resource/EndDeviceControl")!.Status());

        await rig.Api.PatchAsync("/devices/pump", """{"groups": []}""");

        Assert.Equal(
            3,
            (await receiver.NextAsync(notice => notice.Find("Resource/EndDeviceControl") is not null))
                .Find("Resource/EndDeviceControl")!
                .Status()
        );
        (await client.AnswerAsync("DrResponse", Assert.Single(await client.LoadControlsAsync()), 6, rig.Now)).Expect(
            201
        );
        Assert.Equal("cancelled", (string?)(await rig.DeliveryAsync("/load-controls/a", "pump"))["state"]);
        Assert.Contains(
            "Load program 'peak'",
            (await rig.Api.SendAsync("DELETE", "/groups/g")).ExpectProblem(409, null),
            StringComparison.Ordinal
        );
        (await rig.Api.SendAsync("DELETE", "/load-programs/peak")).ExpectProblem(409, null);

        rig.Pass(660);
        Assert.Null((await client.AssignmentsAsync()).Find("DemandResponseProgramListLink"));
        (await rig.Api.SendAsync("DELETE", "/load-programs/peak")).Expect(204);
        (await rig.Api.SendAsync("DELETE", "/groups/g")).Expect(204);
    }

    [Fact]
    public async Task Opting_out_and_in_shows_in_the_delivery_with_what_was_applied()
    {
        await using var rig = await MemoryRig.StartAsync();
        var client = await rig.MemberAsync("pump");
        var outsider = await rig.RegisterAsync("outsider");
        await rig.ProgramAsync();
        await rig.LoadControlAsync("a", 600, """, "overrideSeconds": 120""");
        var control = Assert.Single(await client.LoadControlsAsync());
        async Task<string?> StateAfterAsync(int status, string more = "")
        {
            rig.Pass(10);
            (await client.AnswerAsync("DrResponse", control, status, rig.Now, more)).Expect(201);
            return (string?)(await rig.DeliveryAsync("/load-controls/a", "pump"))["state"];
        }

        Assert.Equal(
            "started",
            await StateAfterAsync(
                2,
                "<AppliedTargetReduction><type>1</type><value>3</value></AppliedTargetReduction><DutyCycle><normalValue>60</normalValue></DutyCycle>"
            )
        );
        Assert.Equal("rejected", await StateAfterAsync(4));
        Assert.Equal("started", await StateAfterAsync(5));
        Assert.Equal("completed", await StateAfterAsync(8, "<overrideDuration>10</overrideDuration>"));

        var delivery = Assert.Single(await rig.Api.ItemsAsync("/load-controls/a/deliveries"));
        Assert.Equal(
            ("""{"dutyCyclePct":60,"targetReductionW":3000}""", 10),
            (delivery["applied"]!.ToJsonString(), (int?)delivery["overriddenSeconds"])
        );
        (await outsider.AnswerAsync("DrResponse", control, 2, rig.Now)).ExpectError(400, 1, "not the mRID of an event");
        Assert.Equal(4, (await rig.Api.ItemsAsync("/feed?types=eventDelivery&cursor=oldest")).Count);
    }

    [Fact]
    public async Task A_control_is_never_mandatory_for_a_device_with_a_lawful_minimum()
    {
        await using var rig = await MemoryRig.StartAsync();
        var client = await rig.MemberAsync("pump", fields: """, "lawfulMinimumW": 4200""");
        await rig.ProgramAsync();

        await rig.LoadControlAsync("a", 600, """, "mandatory": true""");

        Assert.Equal("false", Assert.Single(await client.LoadControlsAsync()).Text("drProgramMandatory"));
    }

    [Fact]
    public async Task What_devices_could_shed_is_summed_over_those_that_are_online()
    {
        await using var rig = await MemoryRig.StartAsync();
        var (now, old) = (await rig.MemberAsync("now"), await rig.MemberAsync("old", "sep-2013"));
        await rig.ProgramAsync(""", "availabilityThresholdW": 100""");
        var (list, program) = (
            (await now.EndDeviceAsync()).Link("LoadShedAvailabilityList"),
            (await now.LoadProgramAsync()).Href()
        );
        static string Availability(int hectowatts, string link = "", int percent = 5000) =>
            $"<LoadShedAvailability>{link}<sheddablePercent>{percent}</sheddablePercent><sheddablePower><multiplier>2</multiplier><value>{hectowatts}</value></sheddablePower></LoadShedAvailability>";
        async Task<double?> SumAsync() =>
            (double?)(await rig.Api.GetAsync("/load-programs/peak/availability"))["sheddableW"];
        Assert.Null(await SumAsync());

        var link = $"<DemandResponseProgramLink href=\"{program}\"/>";
        var place = (await now.SendAsync("POST", list, Availability(10, link))).Expect(201).Location;
        (await now.SendAsync("POST", list, Availability(20, link))).Expect(204);
        (await now.SendAsync("POST", list, Availability(1, percent: 10_001))).ExpectError(400, 1, "sheddablePercent");
        (await now.SendAsync("POST", list, Availability(1, "<DemandResponseProgramLink href=\"/x\"/>"))).ExpectError(
            400,
            1,
            "no program"
        );
        (await old.SendAsync("PUT", (await old.EndDeviceAsync()).Link("LoadShedAvailability"), Availability(5))).Expect(
            204
        );
        Assert.Equal(2500, await SumAsync());
        Assert.Equal("2000", (await now.GetAsync(place)).Text("sheddablePower/value"));

        rig.Pass(86_400);
        await now.DcapAsync();
        Assert.Equal(2000, await SumAsync());
        (await now.SendAsync("DELETE", place)).Expect(204);
        Assert.Null(await SumAsync());
    }

    [Fact]
    public async Task Events_leave_memory_and_keep_their_deliveries_until_the_evidence_expires()
    {
        await using var rig = await MemoryRig.StartAsync();
        var member = await rig.MemberAsync("pump");
        await EventRig.FurnishAsync(rig, member, "g");
        string[] paths =
        [
            "/load-controls/peak-1",
            "/messages/note",
            $"/reservations/{(await rig.Api.ItemsAsync("/reservations"))[0]["id"]}",
        ];
        rig.Pass(7200);
        await rig.MemberAsync("later");
        (await rig.Api.SendAsync("DELETE", "/devices/pump")).Expect(204);

        await rig.RunRetentionAsync(afterDays: 100);

        foreach (var path in paths)
        {
            Assert.Empty(await rig.Api.ItemsAsync(path[..path.LastIndexOf('/')]));
            Assert.Equal("ended", (string?)(await rig.Api.GetAsync(path))["status"]);
        }

        var delivery = Assert.Single(await rig.Api.ItemsAsync("/load-controls/peak-1/deliveries"));
        Assert.Equal(("pump", "started"), ((string?)delivery["device"], (string?)delivery["state"]));

        await rig.RunRetentionAsync(afterDays: 700);

        foreach (var path in paths)
        {
            (await rig.Api.SendAsync("GET", path)).ExpectProblem(404, null);
        }

        var store = rig.Services.GetRequiredService<IFleetStore>();
        Assert.Empty(await store.ReadArchiveAsync(new("event-delivery/")));
    }
}
