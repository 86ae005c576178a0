using System.IO.Compression;
using System.Text;
using System.Text.Json;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Admin;
using Sep2.Fleet;
using Sep2.Storage;
using Sep2Server.Cluster;
using Sep2Server.Operations;
using Sep2Server.Tests.Companies;
using Sep2Server.Tests.Compliance;
using Sep2Server.Tests.Csip;
using Sep2Server.Tests.Envelopes;

namespace Sep2Server.Tests.Release;

/// <summary>Writes a small store with every kind of record. Run it once for a new format, with PostgreSQL and <c>pg_dump</c> at hand.</summary>
public sealed class StoreSample
{
    internal const string Schema = "sample_schema";

    private static readonly string[] Routes =
    [
        "/devices",
        "/groups",
        "/groups/feeder/default-control",
        "/curves",
        "/controls",
        "/controls/old",
        "/controls/old/deliveries",
        "/controls/all/deliveries",
        "/schedules/old",
        "/schedules/daily",
        "/devices/old/readings",
        "/devices/pv/readings",
        "/devices/pv/series",
        "/tokens",
        "/users",
        "/rates",
        "/audit?limit=30",
    ];

    [Fact(Explicit = true)]
    public async Task Write()
    {
        var folder = Repository.PathOf($"tests/Sep2Server.Tests/Release/Stores/{StoreFormat.Version}");
        Assert.False(Directory.Exists(folder), "A released format is never written again.");
        using var schema = new ScratchSchema();
        await using var rig = SocketRig.Create(
            Receiver.Allowed,
            "--Stations:ied:Protocol=iec61850",
            "--Stations:ied:Listen=127.0.0.1:0",
            "--Stations:ied:Group=site"
        );
        rig.Adjust = ComplianceRig.MakeStepped;
        await rig.LaunchAsync();
        await LiveAndExpireAsync(rig);
        await FurnishAsync(rig);
        await Sites.SiteRig.FurnishSampleAsync(rig);
        await Pricing.PriceRig.FurnishSampleAsync(rig);
        await HostedFiles.FileRig.FurnishSampleAsync(rig);
        await Events.EventRig.FurnishSampleAsync(rig);
        await Links.TemplateTests.FurnishSampleAsync(rig);
        await OpenAdr.VtnRig.FurnishSampleAsync(rig);
        await KeepTotalsAsync(rig);
        await JudgeAsync(rig);
        await rig.StopAsync();
        await AddTheRestAsync(rig);

        // No key may be committed.
        Directory.Delete(rig.Folder["pki"], recursive: true);
        File.Delete(rig.Folder["admin.token"]);
        File.WriteAllText(
            Path.Combine(Directory.CreateDirectory(rig.Folder["pki"]).FullName, "note.txt"),
            "A real backup has the keys here."
        );
        var backup = Path.Combine(Directory.CreateDirectory(folder).FullName, "backup.sep2");
        new Backups(rig.Folder.Path, null, rig.Clock).Take(backup, overwrite: false, default);
        Compress(Path.Combine(folder, "fleet.db.gz"), File.ReadAllBytes(rig.Folder["fleet.db"]));
        File.WriteAllLines(
            Path.Combine(folder, "contents.jsonl"),
            Contents(new LiteDbSite(rig.Folder.Path)).Select(entry => entry!.ToJsonString())
        );

        new Backups(rig.Folder.Path, schema.ConnectionString, rig.Clock).Restore(backup, default);
        var at = new Npgsql.NpgsqlConnectionStringBuilder(schema.ConnectionString);
        var dump = await OutsideTool.RunAsync(
            "pg_dump",
            "--inserts",
            "--no-owner",
            "--schema",
            schema.Name,
            $"postgresql://{at.Username}@{at.Host}:{at.Port}/{at.Database}"
        );
        Compress(
            Path.Combine(folder, "postgres.sql.gz"),
            Encoding.UTF8.GetBytes(
                string.Join(
                    '\n',
                    dump.Replace(schema.Name, Schema, StringComparison.Ordinal)
                        .Split('\n')
                        .Where(line => line is not ['\\' or '-', ..])
                )
            )
        );

        await using var later = MemoryRig.Create();
        File.Copy(rig.Folder["fleet.db"], later.Folder["fleet.db"]);
        await later.LaunchAsync();
        File.WriteAllText(Path.Combine(folder, "answers.json"), (await AnswersAsync(later)).ToJsonString());
    }

    /// <summary>Each record as today's code reads it and would write it again, and each reading.</summary>
    internal static JsonArray Contents(IStoreSite site)
    {
        var contents = new JsonArray();
        void Add(string name, JsonNode? content) =>
            contents.Add(new JsonObject { ["name"] = name, ["content"] = content });
        void AddRecord<T>(byte[] json)
            where T : StoredRecord =>
            Add(StoreFormat.Decode<T>(json).Path(), JsonNode.Parse(StoreFormat.Encode(StoreFormat.Decode<T>(json))));
        site.Export(entry =>
        {
            switch (entry)
            {
                case StoreEntry.Live(var json):
                    AddRecord<LiveRecord>(json);
                    break;
                case StoreEntry.Archived(var json):
                    AddRecord<ArchivedRecord>(json);
                    break;
                case StoreEntry.Readings(var device, var series, var rolledUp, var chunk):
                    ReadingChunk
                        .Decode(chunk)
                        .ToList()
                        .ForEach(reading =>
                            Add(
                                $"{device} {series} {rolledUp} {reading.Time:O}",
                                JsonSerializer.SerializeToNode(reading)
                            )
                        );
                    break;
            }
        });
        return contents;
    }

    internal static async Task<JsonObject> AnswersAsync(Rig rig)
    {
        var answers = new JsonObject();
        foreach (var route in Routes)
        {
            answers[route] = await rig.Api.GetAsync(route);
        }

        return answers;
    }

    private static async Task LiveAndExpireAsync(SocketRig rig)
    {
        await rig.Api.GroupAsync("site", 5);
        rig.Clock.AdjustTime(rig.Clock.GetUtcNow().AddDays(4));
        var old = await rig.RegisterAsync(
            "old",
            """ "groups": ["site"], "ratings": {"maxW": 10000, "maxChargeW": 10000} """
        );
        await rig.Api.ControlAsync(
            """ "id": "old", "group": "site", "description": "Überlast" """,
            60,
            """ "maxLimWPct": 50"""
        );
        await old.RespondAsync((await old.ControlsAsync()).Single(), 2, rig.Now);
        await rig.Api.CreateAsync(
            "/schedules",
            """{"id": "old", "group": "site", "intervalSeconds": 60, "valuesW": [700, -800]}"""
        );
        await rig.PublishAsync(0, 60, """{"device": "old", "expLimW": [900, null, 800]}""");
        await old.SendAsync(
            "POST",
            await old.MirrorAsync(Documents.Reading("01", rig.Now, -100, Documents.Type(multiplier: -1))),
            Documents.Reading("01", rig.Now + 1, 300)
        );

        rig.Clock.AdjustTime(rig.Clock.GetUtcNow().AddDays(3));
        await rig.Services.GetRequiredService<Transitions>().RecordDueAsync();
        var day = TimeSpan.FromDays(1);
        var policy = new RetentionPolicy(day, TimeSpan.FromMinutes(15), day * 760, day, day * 5, TimeSpan.FromDays(3));
        await ActivatorUtilities
            .CreateInstance<FindingRetention>(rig.Services, policy)
            .RetireAsync(rig.Clock.GetUtcNow() - day, default);
        await ActivatorUtilities.CreateInstance<Retention>(rig.Services, policy).RunAsync(default);
    }

    private static async Task FurnishAsync(SocketRig rig)
    {
        var pv = await Furnished.DeviceAsync(rig);
        using var receiver = new Receiver(rig);
        var device = await pv.EndDeviceAsync();
        (await receiver.SubscribeAsync(pv, (await pv.ProgramAsync("feeder")).Link("DERControlList"))).Expect(201);
        (
            await pv.SendAsync(
                "PUT",
                device.Link("PowerStatus"),
                $"<PowerStatus><batteryStatus>1</batteryStatus><changedTime>{rig.Now}</changedTime><currentPowerSource>1</currentPowerSource></PowerStatus>"
            )
        ).Expect(204);
        (
            await pv.SendAsync(
                "PUT",
                device.Link("DeviceStatus"),
                $"<DeviceStatus><changedTime>{rig.Now}</changedTime><opState>2</opState></DeviceStatus>"
            )
        ).Expect(204);
        await rig.Api.ControlAsync(
            """ "id": "all", "group": "feeder", "randomizeStartSeconds": 5 """,
            600,
            """
            "connect": true, "fixedVarPct": {"pct": -30, "of": "maxVar"}, "fixedPFInjectW": {"pf": 0.95, "excitation": "under"}, "voltVar": "vv",
            "freqDroop": {"deadbandOverHz": 0.036, "deadbandUnderHz": 0.036, "kOver": 0.05, "kUnder": 0.05, "openLoopSeconds": 5}
            """
        );
        await receiver.NextAsync();
        await rig.Api.ControlAsync(
            """ "id": "backstop", "fleet": true, "binding": true, "keepMinimum": true """,
            600,
            """ "loadLimW": 3000"""
        );
        await rig.PublishAsync(0, 300, """{"device": "old", "expLimW": [5000, 4800], "genLimW": [null, 7000]}""");
        await rig.PublishAsync(300, 300, """{"device": "old", "expLimW": [4000]}""");
        await rig.Api.PatchAsync("/devices/old", """{"ratings": {"maxVar": 4000}}""");
        await LeaveAPastAsync(rig);
        await TestCapabilityAsync(rig);
        await rig.Api.CreateAsync(
            "/schedules",
            $$$"""{"id": "daily", "group": "site", "intervalSeconds": 43200, "valuesW": [1, -1], "meritOrder": ["old"], "daily": {"timeZone": "Europe/Berlin", "until": "{{{rig.In(86400)}}}"}}"""
        );
        await rig.Api.CreateAsync(
            "/tokens",
            """{"id": "derms", "role": "operator", "expires": "2029-01-01T00:00:00Z"}"""
        );
        await rig.Api.PutAsync("/users", """{"name": "night-shift@example.org", "role": "pkiAdmin"}""");
        var company = await rig.TokenAsync(
            "company",
            "admin",
            """ "groups": ["site"], "bestPrimacy": 4, "mayBind": true"""
        );
        await company.ControlAsync(""" "id": "own", "device": "old" """, 600, """ "connect": true""");
        await rig.Api.PutAsync("/users", """{"name": "fitter@example.org", "role": "installer", "groups": ["site"]}""");
        await rig.Api.PutAsync("/rates", """{"pollRate": 60}""");
        await rig.Api.CreateAsync(
            "/devices",
            """{"id": "agg", "lfdi": "3E4F45AB31EDFE5B67E343E5E4562E31984E23E5", "role": "aggregator"}"""
        );
        await rig.Api.CreateAsync(
            "/devices",
            """
            {"id": "chp", "enabled": false, "lawfulMinimumW": 4200, "ratings": {"maxW": 200000},
             "link": {"protocol": "iec104", "tunnel": {"gateway": "ETST0000000002"}, "schedule": {}, "points": {"w": 1001, "targetW": {"address": 2001, "scale": -1000}}}}
            """
        );
        await rig.Api.CreateAsync(
            "/devices",
            """{"id": "modbus", "enabled": false, "link": {"protocol": "sunspec", "address": "127.0.0.1:1502", "unit": 3, "revertSeconds": 60}}"""
        );

        // The server drives its own station, which leaves what a link and a station remember.
        using var events = await rig.Api.ListenAsync();
        await rig.Api.CreateAsync(
            "/devices",
            $$$"""{"id": "ied", "link": {"protocol": "iec61850", "address": "{{{rig.AddressOf("Stations:ied:Listen")}}}"}}"""
        );
        await events.NextAsync("link.connected");
        await rig.Api.ControlAsync(""" "device": "ied" """, 900, """ "targetW": -2000""");
        await events.NextAsync("delivery", delivery => (string?)delivery["device"] == "ied");
    }

    // One test has its report, and the other is still running.
    private static async Task TestCapabilityAsync(SocketRig rig)
    {
        var tested = await rig.RegisterAsync("tested", """ "ratings": {"maxW": 5000} """);
        await tested.EndDeviceAsync();
        var first = await rig.Api.CreateAsync("/devices/tested/tests", "{}");
        (await rig.Api.SendAsync("POST", $"/devices/tested/tests/{first["id"]}/cancel")).Expect(200);
        await rig.Api.CreateAsync("/devices/tested/tests", "{}");
    }

    // A record archives its former values only after 32 changes.
    private static async Task LeaveAPastAsync(SocketRig rig)
    {
        await rig.Api.GroupAsync("gone", 9);
        var gone = await rig.RegisterAsync("gone");
        for (var round = 0; round < 34; round++)
        {
            var isEven = round % 2 == 0;
            var limit = $$$"""{"modes": {"maxLimWPct": {{{round}}}}}""";
            await rig.Api.PatchAsync("/groups/gone", $$"""{"primacy": {{10 + round}}}""");
            await rig.Api.PutAsync("/devices/gone/default-control", limit);
            await rig.Api.PatchAsync(
                "/devices/gone",
                $$"""{"lawfulMinimumW": {{round}}, "groups": [{{(isEven ? "\"gone\"" : "")}}], "profile": "{{(isEven ? "csip" : "csip-2023")}}"}"""
            );
            (await gone.ReportAsync(Documents.Capability("00100000", 100 + round))).Expect(204);
        }

        (await rig.Api.SendAsync("DELETE", "/devices/gone")).Expect(204);
        (await rig.Api.SendAsync("DELETE", "/groups/gone")).Expect(204);
    }

    // Only a large group has stored sums, and a checkpoint is written once an hour.
    private static async Task KeepTotalsAsync(SocketRig rig)
    {
        var old = rig.Services.GetRequiredService<DeviceIndex>().Find(Id.Parse<Device>("old"))!.Key;
        await rig
            .Services.GetRequiredService<FleetWriter>()
            .CommitAsync(AuditTrail.Server, change =>
                change.Add(new(old, new(Quantity.Var), new(change.Time.AddHours(-1), default, 12.5, Quality.Good)))
            );
        var options = new HistoryOptions(KeptFromMembers: 1, AlwaysKeptUpFromMembers: 1);
        await ActivatorUtilities.CreateInstance<KeptHistory>(rig.Services, options).KeepUpAsync(default);
        await rig.Services.GetRequiredService<SummaryFollower>().WriteCheckpointAsync(default);
    }

    private static async Task JudgeAsync(SocketRig rig)
    {
        var rules = rig.Services.GetRequiredService<ComplianceRuleHistory>();
        await rig
            .Services.GetRequiredService<FleetWriter>()
            .CommitAsync(AuditTrail.Server, change => rules.Adopt(change, new(TimeSpan.FromSeconds(30), 2.5)));
        await rig.JudgeAsync();
    }

    // What only a cluster, a browser or a syslog server brings about.
    private static async Task AddTheRestAsync(SocketRig rig)
    {
        await using var store = new LiteDbStore(rig.Folder.Path);
        var memory = new StoreMemory(store);
        var webhook = Id.Parse<Webhook>("warehouse");
        var offline = new Alarm("offline", new() { Gateway = "ETST0000000002" }, rig.Clock.GetUtcNow())
        {
            Key = Key.New(),
            Cause = "No device behind it is heard from.",
            Devices = 2,
            LastSeen = rig.Clock.GetUtcNow().AddHours(-1),
            Acknowledged = new("admin", rig.Clock.GetUtcNow(), "A note."),
        };
        var ied = memory.Devices.Find(Id.Parse<Device>("ied"))!.Device;
        await memory
            .Writer(rig.Clock)
            .CommitAsync(AuditTrail.Server, change => Array.ForEach<LiveRecord>(
                    [
                        ied with
                        {
                            Enabled = false,
                        },
                        new CookieKey(Key.New(), "<sample/>"),
                        new Session(
                            Key.New(),
                            "user:sample",
                            new("sample", "u-1", "sample@example.org"),
                            rig.Clock.GetUtcNow()
                        ),
                        new BarredUser("former@example.org", "A reason.", ["u-2"]),
                        new ForwardMark("000000000001-000000"),
                        new TunnelClaim("place", Key.New()),
                        new Sep2.Stations.MasterContact("sample", new(Key.New(), "node"), HasMasters: false),
                        new SharedTrust("sample", null),
                        new DeviceNote(ied.Key, "A note."),
                        new OpenAlarm(offline),
                        new Webhook(Key.New(), webhook, "https://receiver.test/in", ["alarm"], "a sample")
                        {
                            Request = Key.New(),
                            Company = new([Key.New()]),
                        },
                        new WebhookProgress(webhook, $"{default(ActivityCursor)}")
                        {
                            WaitingSince = change.Time,
                            LastDelivery = change.Time,
                            Error = "Its items have expired.",
                            IsExpired = true,
                        },
                        new DeviceReport(
                            ied.Key,
                            ReportTopic.ConnectionPoint,
                            new ReportedFacts.ConnectionPoint("4102335710"),
                            []
                        ),
                    ],
                    change.Overwrite
                ));

        await new AuditIndexer(store, memory.Writer(rig.Clock), fewestEntries: 1).CatchUpAsync(default);

        // This folds LiteDB's journal and expires nothing. What follows stays in the journal.
        await store.ExpireAsync(new(default, TimeSpan.FromMinutes(15), default), default);
        await memory
            .Writer(rig.Clock)
            .CommitAsync(AuditTrail.Server, change =>
            {
                change.Add(
                    new(
                        ied.Key,
                        new(Quantity.Hz),
                        new(change.Time, TimeSpan.FromSeconds(1), 50.01, Quality.Estimated, new(5001, -2))
                    )
                );
                change.Archive(new DeviceDocument(ied.Key, "current", [1]) { AsOf = change.Time });
                const string Position = "000000000001-000000";

                change.Archive(
                    new AuditSignature(new(Position, "hash", change.Time, change.Time, change.Time), "a key", [1])
                );
                change.Archive(new EndedAlarm(offline with { Key = Key.New(), Ended = change.Time }, []));
            });
    }

    private static void Compress(string path, byte[] content)
    {
        using var file = new GZipStream(File.Create(path), CompressionLevel.SmallestSize);
        file.Write(content);
    }
}
