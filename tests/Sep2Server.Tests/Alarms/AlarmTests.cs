using Sep2.Fleet;
using Sep2Server.Commands;
using Sep2Server.Tests.Compliance;
using Sep2Server.Tests.Feed;

namespace Sep2Server.Tests.Alarms;

public sealed class AlarmTests : IDisposable
{
    private const int Day = 86_400;

    private readonly ScratchSchema _schema = new();

    public void Dispose() => _schema.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task An_alarm_keeps_its_id_and_its_acknowledgement_through_a_restart_and_its_end(bool postgres)
    {
        await using var rig = await AlarmRig.StartAsync(postgres ? _schema : null);
        await rig.RegisterAsync("pv");
        var since = rig.In(0);
        await rig.ReportAsync("pv", "overVoltage", active: true);
        var id = (string)(await rig.Api.ItemsAsync("/alarms")).Single()["id"]!;

        (await AcknowledgeAsync(rig, id, "Called")).Expect(200);
        (await AcknowledgeAsync(rig, id, "Called")).Expect(200);
        Assert.Contains(
            "admin acknowledged",
            (await AcknowledgeAsync(rig, id, "Other")).ExpectProblem(409, null),
            StringComparison.Ordinal
        );
        await rig.RestartAsync();
        Assert.Equal(
            ("pv overVoltage", ""),
            (await rig.AlarmsAsync("acknowledged=true"), await rig.AlarmsAsync("acknowledged=false"))
        );
        await rig.ReportAsync("pv", "overVoltage", active: false, seconds: 60);

        Assert.Equal("", await rig.AlarmsAsync());
        FeedRig.AssertJson(
            $$$"""
            {"id": "{{{id}}}", "device": "pv", "name": "overVoltage", "since": "{{{since}}}", "ended": "{{{rig.In(
                60
            )}}}",
             "acknowledged": {"by": "admin", "time": "{{{since}}}", "note": "Called"}}
            """,
            await rig.Api.GetAsync($"/alarms/{id}")
        );
        Assert.Equal(
            [true, false],
            (await rig.Api.ItemsAsync("/feed?types=alarm")).Select(item => (bool)item["data"]!["active"]!)
        );
        Assert.Single(await rig.Api.ItemsAsync("/audit?action=alarm.acknowledged&device=pv"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_range_finds_every_alarm_that_was_open_in_it_however_long_it_lasted(bool postgres)
    {
        await using var rig = await AlarmRig.StartAsync(postgres ? _schema : null);
        await rig.Api.GroupAsync("area", 5);
        await rig.Api.GroupAsync("street", 4, """ "parent": "area" """);
        await rig.RegisterAsync("pv", """ "groups": ["street"] """);
        await rig.RegisterAsync("other");
        (string Name, int From, int To)[] alarms =
        [
            ("year", -400 * Day, -Day),
            ("month", -50 * Day, -29 * Day),
            ("hours", -30 * Day - 7200, -30 * Day + 5),
            ("minute", -30 * Day + 10, -30 * Day + 70),
            ("earlier", -31 * Day, -30 * Day - 1),
            ("later", -29 * Day, -28 * Day),
        ];
        foreach (var (name, from, to) in alarms)
        {
            await rig.ReportAsync("pv", name, active: true, from);
            await rig.ReportAsync("pv", name, active: false, to);
        }

        await rig.ReportAsync("other", "open", active: true, -35 * Day);
        await rig.Api.PatchAsync("/devices/pv", """{"groups": []}""");
        var range = $"from={rig.In(-30 * Day)}&to={rig.In(-29 * Day)}";

        var (names, cursor) = (new List<string>(), "");
        while (cursor is not null)
        {
            var page = await rig.Api.GetAsync($"/alarms?{range}&limit=2&cursor={cursor}");
            names.AddRange(page["items"]!.AsArray().Select(alarm => (string)alarm!["name"]!));
            cursor = (string?)page["next"];
        }

        Assert.Equal(["minute", "hours", "open", "month", "year"], names);
        Assert.Equal("pv hours, pv minute, pv month, pv year", await rig.AlarmsAsync($"{range}&group=area"));
        Assert.Equal("other open", await rig.AlarmsAsync($"{range}&device=other"));
        Assert.Equal("pv later", await rig.AlarmsAsync("state=ended&name=later"));

        var later = (string)(await rig.Api.ItemsAsync("/alarms?state=ended&name=later"))[0]["id"]!;
        (await AcknowledgeAsync(rig, later, "Seen")).Expect(200);
        Assert.Equal("pv later", await rig.AlarmsAsync("state=all&device=pv&acknowledged=true"));

        await new AlarmRetention(rig.Get<IFleetStore>(), rig.Get<FleetWriter>()).ForgetAsync(
            rig.Clock.GetUtcNow().AddDays(-10),
            default
        );
        Assert.Equal("other open, pv year", await rig.AlarmsAsync("state=all"));
        Assert.Equal(3, await rig.Get<IFleetStore>().CountArchiveAsync(new("ended-alarm/")));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task What_a_device_raised_in_format_1_is_an_alarm_that_can_be_acknowledged_and_ended(bool postgres)
    {
        await using var rig = await AlarmRig.StartAsync(postgres ? _schema : null);
        await rig.RegisterAsync("pv");
        await rig.Get<FleetWriter>()
            .CommitAsync("test", change =>
            {
                change.Put(new ReportedAlarm(rig.Entry("pv").Key, "overVoltage", Active: true, change.Time));
                change.Put(new ReportedAlarm(rig.Entry("pv").Key, "overCurrent", Active: true, change.Time));
            });
        var id = (string)(await rig.Api.ItemsAsync("/alarms?name=overCurrent")).Single()["id"]!;
        await rig.RestartAsync();

        (await AcknowledgeAsync(rig, id, "Seen")).Expect(200);
        await rig.ReportAsync("pv", "overVoltage", active: false);
        Assert.Equal("pv overCurrent", await rig.AlarmsAsync());
        await rig.RestartAsync();

        Assert.Equal("pv overCurrent", await rig.AlarmsAsync("acknowledged=true"));
        Assert.Equal("pv overVoltage", await rig.AlarmsAsync("state=ended"));
    }

    [Fact]
    public async Task The_alarms_of_a_deleted_device_end_and_stay_under_its_id()
    {
        await using var rig = await AlarmRig.StartAsync();
        await rig.RegisterAsync("pv");
        await rig.ReportAsync("pv", "overVoltage", active: true);
        rig.Hear("pv");
        Assert.Equal("pv offline, pv overVoltage", await rig.CheckAsync(901));

        (await rig.Api.SendAsync("DELETE", "/devices/pv")).Expect(204);
        await rig.CheckAsync(2);

        Assert.Equal("", await rig.CheckAsync(2));
        Assert.Equal("pv offline, pv overVoltage", await rig.AlarmsAsync("state=ended&device=pv"));
        Assert.Equal(4, (await rig.Api.ItemsAsync("/feed?types=alarm&device=pv")).Count);
    }

    [Fact]
    public async Task A_device_that_ignores_a_backstop_has_one_alarm_until_it_complies()
    {
        await using var rig = await AlarmRig.StartAsync();
        await rig.RegisterAsync("good", """ "ratings": {"maxW": 30000}""");
        await rig.RegisterAsync("bad", """ "ratings": {"maxW": 30000}""");
        await rig.Api.ControlAsync(""" "id": "stop", "fleet": true, "binding": true """, 3600, """ "maxLimWPct": 0""");
        rig.Pass(400);
        await Task.WhenAll(rig.MeasureAsync("good", 0), rig.MeasureAsync("bad", 29_000));
        await rig.JudgeAsync();

        Assert.Equal("bad notComplying", await rig.CheckAsync());
        var alarm = (await rig.Api.ItemsAsync("/alarms")).Single();
        Assert.Equal(
            ("stop", "Its meter showed 29000 W, where 0 W was allowed."),
            ((string?)alarm["control"], (string?)alarm["cause"])
        );
        Assert.Equal("bad", (string?)(await rig.Api.ItemsAsync("/devices?alarm=true")).Single()["id"]);

        await rig.RestartAsync();
        await rig.CheckAsync(10);
        await rig.MeasureAsync("bad", 28_000);
        await rig.JudgeAsync();
        await rig.CheckAsync();
        FeedRig.AssertJson(alarm.ToJsonString(), (await rig.Api.ItemsAsync("/alarms?state=all")).Single());

        rig.Pass(10);
        await rig.MeasureAsync("bad", 0);
        await rig.JudgeAsync();
        Assert.Equal("", await rig.CheckAsync());
    }

    [Fact]
    public async Task That_the_store_fails_shows_meanwhile_and_is_recorded_afterwards()
    {
        var outage = new StoreOutage();
        await using var rig = await AlarmRig.StartAsync(adjust: outage.AddTo);
        var since = rig.In(0);

        outage.IsOn = true;
        await rig.CheckAsync();
        Assert.Equal("node store", await rig.CheckAsync(60));
        var id = (string)(await rig.Api.ItemsAsync("/alarms")).Single()["id"]!;
        (await AcknowledgeAsync(rig, id, "Seen")).Expect(503);
        outage.IsOn = false;
        await rig.CheckAsync();

        Assert.Equal("", await rig.CheckAsync());
        var ended = await rig.Api.GetAsync($"/alarms/{id}");
        Assert.Equal(
            (since, rig.In(0), "The disk is full."),
            ((string?)ended["since"], (string?)ended["ended"], (string?)ended["cause"])
        );
    }

    [Fact]
    public async Task An_alarm_of_a_single_server_outlasts_a_restart_if_its_check_finds_it_again()
    {
        await using var rig = await AlarmRig.StartAsync();
        await rig.Get<ServerAlarms>().SetAsync("stays", "It is wrong.");
        await rig.Get<ServerAlarms>().SetAsync("passes", "It is wrong.");
        await rig.CheckAsync();

        await rig.RestartAsync();
        await rig.CheckAsync(60);
        await rig.Get<ServerAlarms>().SetAsync("stays", "It is still wrong.");

        Assert.Equal("node stays", await rig.CheckAsync(30));
        Assert.Equal("node passes", await rig.AlarmsAsync("state=ended"));
    }

    [Fact]
    public async Task An_alarm_of_one_node_shows_on_the_other_and_ends_when_that_node_has_gone()
    {
        await using var one = await AlarmRig.StartAsync(_schema);
        await using var other = await AlarmRig.StartAsync(_schema);
        await FeedRig.BeatAsync(one, other);
        await one.Get<ServerAlarms>().SetAsync("clock", "It drifts.");
        await one.CheckAsync();

        await other.CheckAsync();
        await other.CheckAsync();
        var alarm = (await other.Api.ItemsAsync("/alarms")).Single();
        Assert.Equal(one.Get<INodes>().Self.Name, (string?)alarm["node"]);
        (await AcknowledgeAsync(other, (string)alarm["id"]!, "Seen")).Expect(200);
        Assert.Equal("node clock", await one.AlarmsAsync("acknowledged=true"));

        await one.Get<Sep2.Storage.Membership>().LeaveAsync();
        await FeedRig.BeatAsync(other);
        await other.CheckAsync();

        Assert.Equal("", await other.CheckAsync());
        Assert.Equal("node clock", await other.AlarmsAsync("state=ended"));
    }

    [Fact]
    public async Task The_command_lists_alarms_and_acknowledges_those_of_a_name()
    {
        await using var rig = await SocketRig.StartAsync();
        await rig.RegisterAsync("pv");
        await rig.ReportAsync("pv", "overVoltage", active: true);
        await rig.ReportAsync("pv", "overCurrent", active: true);
        async Task<string> RunAsync(int exitCode, params string[] words)
        {
            using var output = new StringWriter();
            string[] line =
            [
                "alarm",
                .. words,
                "--server",
                $"http://{rig.AddressOf("Admin:Listen")}",
                "--data",
                rig.Folder.Path,
            ];
            Assert.True(
                await Cli.RunAsync([AlarmCommand.Create()], line, output, output, default) == exitCode,
                $"{output}"
            );
            return $"{output}";
        }

        Assert.Contains("Give either", await RunAsync(1, "acknowledge"), StringComparison.Ordinal);
        Assert.Contains(
            "Acknowledged: 1",
            await RunAsync(0, "acknowledge", "--name", "overVoltage", "--note", "Storm"),
            StringComparison.Ordinal
        );

        Assert.Matches(@"pv +overVoltage .* admin", await RunAsync(0, "list", "--device", "pv"));
        Assert.Equal("pv overCurrent", await rig.AlarmsAsync("acknowledged=false"));
    }

    [Theory]
    [InlineData("GET", "/alarms?state=raised", null, 400, "state")]
    [InlineData("GET", "/alarms?group=nowhere", null, 400, "group")]
    [InlineData("GET", "/alarms?cursor=AAAA", null, 400, "cursor")]
    [InlineData("GET", "/alarms/ffffffffffffffff-000000000000", null, 404, null)]
    [InlineData("POST", "/alarms/0000000000000001-000000000000/acknowledge", "{}", 404, null)]
    [InlineData("POST", "/alarms/acknowledge", """{"note": "All"}""", 400, "name")]
    [InlineData("POST", "/alarms/acknowledge", """{"name": "offline", "note": "a\nb"}""", 400, "note")]
    public async Task Bad_input_is_refused_with_its_field(
        string method,
        string path,
        string? body,
        int status,
        string? field
    )
    {
        await using var rig = await MemoryRig.StartAsync();

        Assert.NotEmpty((await rig.Api.SendAsync(method, path, body)).ExpectProblem(status, field));
    }

    private static Task<JsonAnswer> AcknowledgeAsync(Rig rig, string id, string note) =>
        rig.Api.SendAsync("POST", $"/alarms/{id}/acknowledge", $$"""{"note": "{{note}}"}""");
}
