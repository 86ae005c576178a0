using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;

namespace Sep2Server.Tests.Events;

/// <summary>The words in which the tests of load control, messages and reservations talk to a server.</summary>
internal static class EventRig
{
    public const string OptionalResources = "--Devices:OptionalResources=true";

    public static TheoryData<string> Profiles =>
        ["csip", "csip-2023", "csip-aus-1.2", "csip-aus-1.3", "sep-2.0.4", "sep-2013"];

    /// <summary>Registers a member of the group <c>g</c> that writes in its edition's namespace.</summary>
    public static async Task<Sep2Client> MemberAsync(
        this Rig rig,
        string id,
        string profile = "csip",
        string fields = ""
    )
    {
        await rig.Api.SendAsync("POST", "/groups", """{"id": "g", "primacy": 7}""");
        var client = await rig.RegisterAsync(id, $""" "groups": ["g"], "profile": "{profile}" {fields}""");
        client.Namespace = profile switch
        {
            "sep-2.0.4" => "http://ieee.org/2030.5",
            "sep-2013" => "http://zigbee.org/sep",
            _ => Sep2Client.Namespace2018,
        };
        return client;
    }

    public static async Task<XElement> AssignmentsAsync(this Sep2Client client) =>
        Assert.Single(await client.ItemsAsync(await client.EndDeviceAsync(), "FunctionSetAssignmentsList"));

    public static Task<JsonNode> ProgramAsync(this Rig rig, string fields = "") =>
        rig.Api.CreateAsync("/load-programs", $$"""{"id": "peak", "group": "g" {{fields}}}""");

    public static Task<JsonNode> LoadControlAsync(
        this Rig rig,
        string id,
        int seconds,
        string fields = "",
        string actions = """ "dutyCyclePct": 50"""
    ) =>
        rig.Api.CreateAsync(
            "/load-controls",
            $$$"""{"id": "{{{id}}}", "program": "peak", "durationSeconds": {{{seconds}}} {{{fields}}}, "actions": { {{{actions}}} }}"""
        );

    public static async Task<XElement> LoadProgramAsync(this Sep2Client client) =>
        Assert.Single(await client.ItemsAsync(await client.AssignmentsAsync(), "DemandResponseProgramList"));

    public static async Task<List<XElement>> LoadControlsAsync(this Sep2Client client) =>
        await client.ItemsAsync(await client.LoadProgramAsync(), "EndDeviceControlList");

    public static async Task<List<XElement>> MessagesAsync(this Sep2Client client)
    {
        var messages = new List<XElement>();
        foreach (var program in await client.ItemsAsync(await client.AssignmentsAsync(), "MessagingProgramList"))
        {
            messages.AddRange(await client.ItemsAsync(program, "TextMessageList"));
        }

        return messages;
    }

    /// <param name="more">The elements that the type adds to a Response.</param>
    public static Task<XmlAnswer> AnswerAsync(
        this Sep2Client client,
        string type,
        XElement subject,
        int status,
        long time,
        string more = ""
    ) =>
        client.SendAsync(
            "POST",
            subject.Attr("replyTo")!,
            $"<{type}><createdDateTime>{time}</createdDateTime><endDeviceLFDI>{client.Lfdi}</endDeviceLFDI><status>{status}</status><subject>{subject.Text("mRID")}</subject>{more}</{type}>"
        );

    public static async Task<JsonNode> DeliveryAsync(this Rig rig, string path, string device) =>
        (await rig.Api.ItemsAsync($"{path}/deliveries")).Single(delivery => (string?)delivery["device"] == device);

    public static Task<JsonNode> PolicyAsync(this Rig rig, string fields = "", string group = "g") =>
        rig.Api.PutAsync($"/groups/{group}/reservation-policy", $"{{{fields}}}");

    /// <summary>A request with the wire's sign: positive is charging.</summary>
    public static string FlowRequest(
        long start,
        int seconds,
        long chargeWh,
        int chargeW,
        string mrid = "0A",
        int status = 0
    ) =>
        $"<FlowReservationRequest><mRID>{mrid}</mRID><creationTime>{start}</creationTime>"
        + $"<energyRequested><multiplier>0</multiplier><value>{chargeWh}</value></energyRequested>"
        + $"<intervalRequested><duration>{seconds}</duration><start>{start}</start></intervalRequested>"
        + $"<powerRequested><multiplier>0</multiplier><value>{chargeW}</value></powerRequested>"
        + $"<RequestStatus><dateTime>{start}</dateTime><requestStatus>{status}</requestStatus></RequestStatus></FlowReservationRequest>";

    public static async Task<XmlAnswer> ReserveAsync(this Sep2Client client, string request) =>
        await client.SendAsync("POST", (await client.EndDeviceAsync()).Link("FlowReservationRequestList"), request);

    public static async Task<List<XElement>> GrantsAsync(this Sep2Client client) =>
        await client.ItemsAsync(await client.EndDeviceAsync(), "FlowReservationResponseList");

    /// <summary>The one answer that is not cancelled, with the wire's sign and its start counted from a time.</summary>
    public static async Task<(long Start, long Seconds, long ChargeWh, long ChargeW)> GrantAsync(
        this Sep2Client client,
        long since
    )
    {
        var grant = Assert.Single(await client.GrantsAsync(), listed => listed.Status() is 0 or 1);
        long Amount(string name) =>
            grant.Number($"{name}/value") * (long)Math.Pow(10, grant.Number($"{name}/multiplier"));
        return (
            grant.Number("interval/start") - since,
            grant.Number("interval/duration"),
            Amount("energyAvailable"),
            Amount("powerAvailable")
        );
    }

    /// <summary>Completes once the reservations have been revised for every commit so far.</summary>
    public static Task RevisedAsync(this Rig rig) =>
        rig.Services.GetRequiredService<ReservationReviser>().ReviseAsync();

    public static async Task RunRetentionAsync(this Rig rig, int afterDays)
    {
        await rig.StopAsync();
        rig.Clock.AdjustTime(rig.Clock.GetUtcNow().AddDays(afterDays));
        await rig.LaunchAsync();

        // The mark says that retention has run meanwhile, so the jump of the clock is believed.
        await rig
            .Services.GetRequiredService<FleetWriter>()
            .CommitAsync("test", change => change.Archive(new RetentionMark(change.Time)));
        await rig.Services.GetRequiredService<Retention>().RunAsync(default);
    }

    /// <summary>Gives a member of a group something in each list of load control, messaging and flow reservation.</summary>
    public static async Task FurnishAsync(Rig rig, Sep2Client member, string group)
    {
        await rig.Api.CreateAsync(
            "/load-programs",
            $$"""{"id": "peak", "group": "{{group}}", "availabilityThresholdW": 100}"""
        );
        await rig.LoadControlAsync("peak-1", 3600);
        await rig.Api.CreateAsync(
            "/messages",
            $$"""{"id": "note", "group": "{{group}}", "durationSeconds": 3600, "text": "Grüße"}"""
        );
        await rig.PolicyAsync(""" "importCapacityW": 9000""", group);
        (await member.ReserveAsync(FlowRequest(rig.Now, 7200, 1000, 1000))).Expect(201);
        var availabilities = (await member.EndDeviceAsync()).Link("LoadShedAvailabilityList");
        (
            await member.SendAsync(
                "POST",
                availabilities,
                "<LoadShedAvailability><sheddablePercent>50</sheddablePercent></LoadShedAvailability>"
            )
        ).Expect(201);
        (
            await member.AnswerAsync(
                "DrResponse",
                (await member.LoadControlsAsync())[0],
                2,
                rig.Now,
                "<DutyCycle><normalValue>50</normalValue></DutyCycle>"
            )
        ).Expect(201);
    }

    /// <summary>Gives the group <c>x</c> a load program, a load control and a message with that id, and its member a reservation.</summary>
    public static async Task FurnishConsoleAsync(Rig rig, Sep2Client member, string markup)
    {
        await rig.Api.CreateAsync("/load-programs", $$"""{"id": "x", "group": "x", "name": "{{markup}}"}""");
        await rig.Api.CreateAsync(
            "/load-controls",
            $$$"""{"id": "x", "program": "x", "durationSeconds": 900, "description": "{{{markup}}}", "actions": {"dutyCyclePct": 50}}"""
        );
        await rig.Api.CreateAsync(
            "/messages",
            $$"""{"id": "x", "group": "x", "durationSeconds": 900, "text": "{{markup}}", "originator": "{{markup}}"}"""
        );
        await rig.PolicyAsync(""" "importCapacityW": 500""", "x");
        (await member.ReserveAsync(FlowRequest(rig.Now, 7200, 1000, 1000))).Expect(201);
    }

    /// <summary>Writes each kind of record that these function sets and the additions of 2023 store.</summary>
    public static async Task FurnishSampleAsync(Rig rig)
    {
        var member = await rig.MemberAsync("hybrid", "csip-2023");
        await rig.Api.CreateAsync(
            "/messages",
            """{"id": "gone", "device": "hybrid", "durationSeconds": 1, "text": "Over"}"""
        );
        rig.Pass(2);
        await rig
            .Services.GetServices<IRetentionRule>()
            .OfType<EventRetention>()
            .Single()
            .RetireAsync(rig.Clock.GetUtcNow(), default);
        await rig.Api.PutAsync("/groups/g/default-control", """{"modes": {"maxLimWPct": 70}}""");
        await FurnishAsync(rig, member, "g");
        await DetailTests.ReportAllAsync(rig, member);
    }
}
