using Microsoft.Extensions.DependencyInjection;
using Sep2.Iec104;
using Sep2.Pki;
using Sep2.Tls;
using Sep2Server.Tests.Dispatch;
using Sep2Server.Tests.Iec104;
using IOwnership = Sep2.Fleet.IOwnership;

namespace Sep2Server.Tests.Links;

public sealed class Iec104LinkTests : LinkTest
{
    private const string Points = """ "points": {"w": 1001, "targetW": 2001}""";

    private Rtu Rtu => field ??= new(Rig.Clock);

    private string Link => field ??= $"{Rtu.Protocol}, {Listen(Rtu.ServeAsync)}";

    [Fact]
    public async Task Scale_and_sign_apply_both_ways_and_bad_data_is_never_a_value()
    {
        await StartAsync();
        await AddAsync(
            $$""" {{Link}}, "points": {"w": {"address": 1001, "scale": -1000}, "targetW": {"address": 2001, "scale": -1000, "type": "C_SE_TB_1", "select": true} }"""
        );
        await ReadAsync("-1500 good");
        Assert.Equal("good", (string?)(await Rig.Api.GetAsync("/groups/vpp/totals"))["w"]!["quality"]);

        await DeliveredAsync(await ControlAsync(60, """ "targetW": 80900"""), "started");
        await ReadAsync("80000 good");
        await DeliveredAsync(await ControlAsync(60, """ "targetW": -30000"""), "started");
        await ReadAsync("-30000 good");
        Assert.Equal("1/2001=-80, 1/2001=30", Rtu.Heard);

        // The plant's clock is a little behind ours, and then a day ahead.
        Rtu.Send(7, Quality.NotTopical, Rig.Clock.GetUtcNow().AddSeconds(-2));
        await ReadAsync("-7000 questionable");
        Rtu.Send(8, Quality.Invalid, Rig.Clock.GetUtcNow().AddDays(1));
        await ReadAsync(" bad");
    }

    [Fact]
    public async Task A_point_that_never_arrives_is_noted()
    {
        await StartAsync();
        await AddAsync(
            $$""" "protocol": "iec104", {{Listen(Rtu.ServeAsync)}}, "pollSeconds": 5, "points": {"w": 1001, "hz": 1999, "targetW": 2001}"""
        );
        await DeliveredAsync(await ControlAsync(600, """ "targetW": 1000"""), "started");
        Rig.Pass(5);
        await UntilAsync("1999.", async () =>
            $"{(await Rig.Api.GetAsync("/devices/plant"))["notes"]?.AsArray()[^1]}".Split(": ")[^1]
        );
    }

    [Fact]
    public async Task A_backlog_keeps_its_times_and_a_slow_clock_does_not_hide_new_values()
    {
        await StartAsync();
        await AddAsync($"{Link}, {Points}");
        await ReadAsync("1.5 good");
        async Task SendAsync(double watts, int ageSeconds, string expected)
        {
            Rtu.Send(watts, time: Rig.Clock.GetUtcNow().AddSeconds(-ageSeconds));
            await UntilAsync(expected, async () =>
                string.Join(
                    ' ',
                    (await Rig.Api.ItemsAsync($"/devices/plant/readings?quantity=w&to={Rig.In(60)}")).Select(item =>
                        item["value"]
                    )
                )
            );
            Rig.Pass(10);
        }

        await SendAsync(10, 900, "10 1.5");
        await SendAsync(20, 600, "10 20 1.5");
        await SendAsync(30, 600, "10 20 1.5 30");
        Assert.Contains("behind", (await Rig.Api.GetAsync("/devices/plant"))["notes"]!.ToJsonString());
    }

    [Fact]
    public async Task A_control_is_followed_resumed_and_released_and_each_step_is_a_delivery()
    {
        await StartAsync();
        await AddAsync(
            $$""" {{Link}}, "points": {"maxLimWPct": 2002, "connect": 2003, "targetVar": {"address": 2004, "hold": true} }"""
        );
        await DefaultAsync(""" "maxLimWPct": 70""");
        await UntilAsync("1/2002=70", () => Rtu.Heard);
        var (first, second) = (
            await ControlAsync(100, """ "maxLimWPct": 60, "targetVar": 5"""),
            await ControlAsync(10, """ "maxLimWPct": 30, "targetVar": 6, "connect": false""", 20)
        );
        await DeliveredAsync(first, "started");
        Assert.Equal("unsupported", await Rig.Api.DeliveryAsync(await ControlAsync(5, """ "targetW": 1"""), "plant"));

        Rig.Pass(20);
        await DeliveredAsync(first, "superseded");
        Rig.Pass(10);
        await DeliveredAsync(second, "completed");
        await DeliveredAsync(first, "started");
        await Rig.Api.CancelAsync(first);
        await DeliveredAsync(first, "cancelled");
        await DefaultAsync("");
        await UntilAsync(
            "1/2002=70, 1/2002=60, 1/2004=5, 1/2003=0, 1/2002=30, 1/2004=6, 1/2004=5, 1/2002=60, 1/2003=1, 1/2002=70, 1/2002=100",
            () => Rtu.Heard
        );
    }

    [Fact]
    public async Task A_limit_is_lifted_only_after_the_set_point_that_it_held_back_has_come_down()
    {
        await StartAsync();
        await AddAsync($$""" {{Link}}, "points": {"targetW": 2001, "maxLimWPct": 2002}""");
        await DeliveredAsync(await ControlAsync(10, """ "targetW": 200000, "maxLimWPct": 10"""), "started");

        Rig.Pass(10);
        await UntilAsync("1/2002=10, 1/2001=200000, 1/2001=0, 1/2002=100", () => Rtu.Heard);
    }

    [Fact]
    public async Task What_ended_during_an_outage_is_released_and_never_replayed_and_a_restarted_plant_is_told_again()
    {
        await StartAsync();
        await AddAsync($"{Link}, {Points}");
        var (running, missed) = (
            await ControlAsync(60, """ "targetW": 1000"""),
            await ControlAsync(60, """ "targetW": 2000""", 60)
        );
        await DeliveredAsync(running, "started");
        Assert.True(Rtu.Station.TrySend(new(1), [new(TypeId.M_EI_NA_1, default, 0)], Cause.Initialized));
        await UntilAsync("1/2001=1000, 1/2001=1000", () => Rtu.Heard);

        await Rig.StopAsync();
        Rig.Pass(200);
        await Rig.LaunchAsync();
        await DeliveredAsync(running, "completed");
        await DeliveredAsync(missed, "failed");
        Assert.Equal("1/2001=1000, 1/2001=1000, 1/2001=0", Rtu.Heard);
    }

    [Fact]
    public async Task A_refusal_is_reported_and_tried_again_and_a_deleted_plant_is_released()
    {
        await StartAsync();
        await AddAsync($"{Link}, {Points}");
        Rtu.Highest = 10;
        var control = await ControlAsync(600, """ "targetW": 1000""");
        await DeliveredAsync(control, "rejected");
        await ErrorAsync("confirmed negatively");

        Rtu.Highest = 1e6;
        Rig.Pass(10);
        await DeliveredAsync(control, "started");
        (await Rig.Api.SendAsync("DELETE", "/devices/plant")).Expect(204);
        await UntilAsync("1/2001=1000, 1/2001=0", () => Rtu.Heard);
    }

    [Fact]
    public async Task Devices_share_a_connection_and_one_that_is_missing_or_clashes_disturbs_no_other()
    {
        await StartAsync();
        foreach (var (id, station) in new[] { ("plant", 1), ("second", 2), ("missing", 3), ("twin", 2) })
        {
            await AddAsync($"""{Link}, {Points}, "commonAddress": {station}""", id);
        }

        await ErrorAsync("does not know the common address", "missing");
        await ErrorAsync("'second' already commands", "twin");
        await DeliveredAsync(await ControlAsync(60, """ "targetW": 22""", device: "second"), "started", "second");
        await ReadAsync("22 good", device: "second");
        await ReadAsync("1.5 good");
        Assert.Equal("2/2001=22", Rtu.Heard);
        await OnlineAsync(false, "missing");
    }

    [Fact]
    public async Task Schedules_go_out_ahead_on_change_and_daily_and_a_cancelled_entry_is_overwritten_after_a_restart()
    {
        Rig.Pass(86_400 - (Rig.Now % 86_400) + 86_000);
        await StartAsync();
        await AddAsync($$""" {{Link}}, "schedule": {}""");
        var now = Rig.Clock.GetUtcNow();
        string Held() =>
            string.Join(
                " ",
                new[] { 0, 700, 1300, 1900, 4000 }.Select(seconds => $"{Rtu.PercentAt(now.AddSeconds(seconds))}")
            );
        await ControlAsync(600, """ "targetW": 160000""", 640);
        await ControlAsync(600, """ "fixedWPct": -50""", 1240);
        var last = await ControlAsync(600, """ "targetW": 1000""", 1840);
        await DeliveredAsync(last, "delivered");
        Assert.Equal((" 80 -25 0.5 ", 3), (Held(), Rtu.Entries.Count));
        Assert.Contains(await AuditAsync("schedule.transfer"), detail =>
            detail.Contains("80 % from", StringComparison.Ordinal)
            && detail.EndsWith("for 10 min: confirmed", StringComparison.Ordinal)
        );

        Rig.Pass(400);
        await UntilAsync("6", () => $"{Rtu.Entries.Count}");
        await Rig.Api.PatchAsync("/devices/plant", """{"link": {"address": "127.0.0.1:1"}}""");
        await OnlineAsync(false);
        await Rig.Api.CancelAsync(last);
        await Rig.RestartAsync();
        await Rig.Api.PatchAsync("/devices/plant", $$"""{"link": { {{Link}} } }""");
        await DeliveredAsync(last, "cancelled");
        await UntilAsync(" 80 -25 0 ", Held);
    }

    [Fact]
    public async Task One_set_point_from_a_master_moves_a_2030_5_device_and_a_tunnelled_plant_and_their_sum_comes_back()
    {
        await StartAsync(Master.Settings);
        var inverter = await Rig.MemberAsync("inverter", 50_000);
        var meter = await Rig.MeterAsync(inverter);
        await AddAsync($"{Rtu.Protocol}, {Tunnel}, {Points}");
        _ = Rtu.ServeAsync(await DialAsync(), default);
        await OnlineAsync();
        await using var master = await Master.ConnectAsync(Rig);
        await master.Link.InterrogateAsync(Master.One);

        await master.SendAsync(Command.SetPoint(new(201), 100_000));
        var target = (await inverter.ControlsAsync())
            .Single()
            .Descendants()
            .Single(element => element.Name.LocalName == "opModTargetW");
        await meter(
            (long)(int.Parse(target.Text("value")!, null) * Math.Pow(10, int.Parse(target.Text("multiplier")!, null))),
            0
        );
        await master.NextAsync(1, point => point is { Value: 100_000, Quality: Quality.Good });
        Assert.Equal("1/2001=80000", Rtu.Heard);

        // The gateway renews its tunnel, and the plant may have rebooted.
        _ = Rtu.ServeAsync(await DialAsync(), default);
        await UntilAsync("1/2001=80000, 1/2001=80000", () => Rtu.Heard);
        await Rig.Api.PatchAsync("/devices/plant", """{"enabled": false}""");
        await UntilAsync("1/2001=80000, 1/2001=80000, 1/2001=0", () => Rtu.Heard);
        await AddAsync($"""{Rtu.Protocol}, {Tunnel}, {Points}, "commonAddress": 2""", "second");
        (await Rig.Api.SendAsync("POST", "/devices", $$"""{"id": "other", "link": { {{Tunnel}} } }""")).ExpectProblem(
            409,
            "link.tunnel"
        );
    }

    [Fact]
    public async Task Over_TLS_only_the_pinned_plant_is_driven()
    {
        await StartAsync();
        var own = Rig.Pki.Issue("telecontrol", "plant");
        var address = Listen(
            async (pipe, stop) =>
            {
                await using var tls = await TlsConnection.AcceptAsync(pipe, Pinning(own, Rig.Pki.LoadServer()), stop);
                await Rtu.ServeAsync(tls, stop);
            }
        );
        Task PinAsync(Credential credential, string id) =>
            AddAsync(
                $$"""{{Rtu.Protocol}}, {{address}}, {{Points}}, "tls": {"certificate": {{Pem(credential)}} }""",
                id
            );
        await PinAsync(Rig.Pki.Issue("telecontrol", "other"), "other");
        await ErrorAsync("certificate", "other");
        (await Rig.Api.SendAsync("DELETE", "/devices/other")).Expect(204);

        await PinAsync(own, "plant");
        await DeliveredAsync(await ControlAsync(60, """ "targetW": 5"""), "started");
        Assert.Equal("1/2001=5", Rtu.Heard);
    }

    [Fact]
    public async Task A_node_drives_a_link_only_while_it_owns_it_and_hands_it_over_unreleased()
    {
        var ownership = new Lease();
        Rig.Adjust = services => services.AddSingleton<IOwnership>(ownership);
        await StartAsync();
        await AddAsync($"{Link}, {Points}");
        await Rig.Api.CancelAsync(await ControlAsync(60, """ "targetW": 1"""));
        var control = await ControlAsync(60, """ "targetW": 2""");

        ownership.Set(true);
        await DeliveredAsync(control, "started");
        ownership.Set(false);
        await Rtu.Station.Closed.WaitAsync(Api.Patience);
        Assert.Equal("1/2001=2", Rtu.Heard);
    }

    [Fact]
    public async Task A_bad_link_names_its_field_and_a_good_one_comes_back_as_given()
    {
        await StartAsync();
        (string Fields, string Field)[] cases =
        [
            (""" "points": {"watts": 1}""", "points.watts"),
            (""" "points": {"w": -1}""", "points.w"),
            (""" "points": {"w": "1"}""", "points.w"),
            (""" "points": {"w": {"adress": 1}}""", "points.w"),
            (""" "points": {"w": {"address": 1, "scale": 0}}""", "points.w.scale"),
            (""" "points": {"connect": {"address": 1, "type": "C_SE_NC_1"}}""", "points.connect.type"),
            (""" "points": {"targetW": 1, "connect": 1}""", "points"),
            (""" "points": {"maxLimWPct": {"address": 1, "release": 101}}""", "points.maxLimWPct.release"),
            (""" "schedule": {"crc": "md5"}""", "schedule.crc"),
            (""" "commonAddress": 65535""", "commonAddress"),
            (""" "timeZone": "Mars" """, "timeZone"),
            (""" "pduSize": 1000""", "pduSize"),
        ];
        foreach (var (fields, field) in cases)
        {
            (await Rig.Api.SendAsync("POST", "/devices", $$"""{"link": { {{Link}}, {{fields}} } }""")).ExpectProblem(
                400,
                $"link.{field}"
            );
        }

        const string Given = """{"v.ab":7,"site.w":{"address":8,"scale":-1}}""";
        await AddAsync($""" "protocol": "iec104", "address": "127.0.0.1:1", "points": {Given}""");
        await ErrorAsync("127.0.0.1:1");
        await Rig.RestartAsync();
        Assert.Equal(Given, (await Rig.Api.GetAsync("/devices/plant"))["link"]!["points"]!.ToJsonString());
    }

    private sealed class Lease : IOwnership
    {
        private volatile bool _isHeld;

        public event Action? Changed;

        public event Action? TunnelsMoved
        {
            add { }
            remove { }
        }

        public void Set(bool isHeld)
        {
            _isHeld = isHeld;
            Changed?.Invoke();
        }

        public bool OwnsLink(string place) => _isHeld;

        public bool OwnsDispatch(Sep2.Fleet.Key group) => _isHeld;

        public bool OwnsNotification(Sep2.Fleet.Key subscription) => _isHeld;

        public bool OwnsJob(Sep2.Fleet.SoleJob job) => _isHeld;

        public Task<bool> ClaimTunnelAsync(string place, CancellationToken cancel) => Task.FromResult(_isHeld);
    }
}
