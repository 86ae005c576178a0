using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2.OpenAdr;
using Sep2Server.Tests.Dispatch;

namespace Sep2Server.Tests.OpenAdr;

/// <summary>Steps that the tests of OpenADR share. The VTN <c>dso</c> orders the group <c>vpp</c>.</summary>
internal static class VtnRig
{
    public const string Export = "EXPORT_CAPACITY_LIMIT";
    public const string Import = "IMPORT_CAPACITY_LIMIT";

    public static string[] SettingsOf(string name) =>
        [
            $"--OpenAdr:{name}:Url=https://{name}.test/api",
            $"--OpenAdr:{name}:ClientId=ven",
            $"--OpenAdr:{name}:ClientSecret={FakeVtn.Secret}",
            $"--OpenAdr:{name}:Group=vpp",
        ];

    public static Task<MemoryRig> StartAsync(FakeVtn vtn, params string[] settings) =>
        StartAsync(_ => vtn, null, settings);

    /// <summary>The server does nothing for a VTN by itself: <see cref="RoundAsync"/> does each step.</summary>
    public static async Task<MemoryRig> StartAsync(
        Func<string, FakeVtn> vtnAt,
        Action<IServiceCollection>? adjust,
        params string[] settings
    )
    {
        var rig = MemoryRig.Create([
            .. SettingsOf("dso"),
            .. settings.Select(setting => setting is ['-', ..] ? setting : $"--OpenAdr:dso:{setting}"),
        ]);
        rig.Adjust = services =>
        {
            services.AddSingleton<VtnTransport>(new FakeVtn.Transport(vtnAt));
            services.Remove(services.Single(service => service.ImplementationType == typeof(VtnFollowing)));
            adjust?.Invoke(services);
        };
        await rig.LaunchAsync();
        await rig.Api.GroupAsync("vpp", 5);
        return rig;
    }

    /// <summary>Registers a battery of CSIP-AUS, which has every limit.</summary>
    public static Task<Sep2Client> SiteAsync(this Rig rig, string id, string more = "", long maxW = 10_000) =>
        rig.MemberAsync(id, maxW, maxW, $""" "profile": "csip-aus-1.2"{(more.Length > 0 ? ", " : "")}{more}""");

    /// <summary>Lets time pass, and then polls, orders and reports once.</summary>
    public static async Task RoundAsync(this Rig rig, double seconds = 0)
    {
        rig.Pass(seconds);
        foreach (var follower in rig.Services.GetRequiredService<VtnFollowers>().All)
        {
            await follower.PollAsync(default);
            await follower.OrderAsync();
            await follower.ReportAsync(default);
        }
    }

    /// <summary>The fields of an event with one payload, and an interval for each value.</summary>
    public static string Event(
        string type,
        string start,
        string duration,
        string values,
        string more = "",
        string units = "KW"
    )
    {
        var intervals = values
            .Split(' ')
            .Select((value, id) => $$"""{"id": {{id}}, "payloads": [{"type": "{{type}}", "values": [{{value}}]}]}""");
        return $$"""
            "payloadDescriptors": [{"payloadType": "{{type}}", "units": "{{units}}", "currency": "EUR"}],
            "intervalPeriod": {"start": "{{start}}", "duration": "{{duration}}"},
            "intervals": [{{string.Join(", ", intervals)}}]{{(more.Length > 0 ? ", " : "")}}{{more}}
            """;
    }

    /// <summary>A mode's values on the device's timeline, so many seconds from now. A dash is no value.</summary>
    public static async Task<string> ValuesAtAsync(this Rig rig, string device, string mode, params int[] seconds)
    {
        var values = new List<string>();
        foreach (var second in seconds)
        {
            values.Add(await rig.ModeAsync(device, second, mode) is { } value ? $"{value}" : "-");
        }

        return string.Join(' ', values);
    }

    public static async Task<JsonNode> EventAsync(this Rig rig, string id) =>
        (await rig.Api.ItemsAsync("/openadr/events?limit=1000")).Single(item => (string?)item["id"] == id);

    public static async Task<string> StateOfAsync(this Rig rig, string id) =>
        (string)(await rig.EventAsync(id))["state"]!;

    /// <summary>Collects what the server commits from now on.</summary>
    public static List<Commit> WatchCommits(this Rig rig)
    {
        List<Commit> commits = [];
        rig.Services.GetRequiredService<StoreFeed>().Applied += commits.Add;
        return commits;
    }

    /// <summary>Writes each kind of record, and a layer of an envelope, for the sample store.</summary>
    public static async Task FurnishSampleAsync(Rig rig)
    {
        var now = rig.Clock.GetUtcNow();
        var version = EventVersion.Of("""{"id":"1"}""", """{"programName":"Flex"}""", now);
        LiveRecord[] records =
        [
            new VtnEvent("dso", "1", version, Key.New(), now)
            {
                Created = "2030-01-01",
                Accepted = version,
                Withdrawn = now,
            },
            new VtnReports("dso", "1")
            {
                Requests =
                [
                    new(Key.New())
                    {
                        DoneUntil = now,
                        Posted = 1,
                        Refusal = "A cause.",
                    },
                ],
            },
            new VtnContact("dso")
            {
                Version = "3.1",
                VenId = "7",
                Targets = ["north"],
                Notes = ["A note."],
                Troubles = [new(VtnTask.Polling, "A cause.", now)],
            },
            new VtnNotice("dso"),
        ];
        await rig
            .Services.GetRequiredService<FleetWriter>()
            .CommitAsync(AuditTrail.Server, change => Array.ForEach(records, change.Put));
        var orders = new StandingOrders();
        var site = rig.Services.GetRequiredService<DeviceIndex>().Find(Id.Parse<Device>("old"))!;
        orders.Envelopes[site.Key] =
        [
            new(Mode.ExpLimW, [new(new(now.WholeSeconds(), now.WholeSeconds().AddHours(1)), 4500)]),
        ];
        Assert.Empty(
            await rig
                .Services.GetRequiredService<StandingOrderCommands>()
                .ReviseAsync("openadr:dso", new("openadr:dso", null, false), orders)
        );
    }
}
