using Sep2.Iec104;
using Sep2.Pki;
using Sep2.Tls;
using Sep2Server.Commands;
using Sep2Server.Tests.Csip;
using Sep2Server.Tests.Dispatch;

namespace Sep2Server.Tests.Iec104;

public sealed class StationTests
{
    [Fact]
    public async Task Totals_and_a_members_value_are_interrogated_and_then_sent_beyond_the_deadband()
    {
        await using var rig = await StartAsync(
            "Points:0:Address=11",
            "Points:0:Value=w",
            "Points:0:Device=a",
            "Points:0:Scale=-1000"
        );
        var (a, b) = (
            await rig.MeterAsync(await rig.MemberAsync("a", 50_000)),
            await rig.MeterAsync(await rig.MemberAsync("b", 150_000))
        );
        await a(2500, -9);
        await using var master = await Master.ConnectAsync(rig);
        await using var second = await Master.ConnectAsync(rig);

        Assert.Equal(
            ["M_ME_TF_1 1 2500 NotTopical", "M_ME_TF_1 2 0 Invalid", "M_ME_TF_1 11 -2.5 Good"],
            (await master.Link.InterrogateAsync(Master.One)).Select(item =>
                $"{item.Point.Type} {item.Point.Address} {item.Point.Value} {item.Point.Quality}"
            )
        );
        await b(-500, -9);
        Assert.Equal(2000, (await master.NextAsync(1, point => point.Quality == Quality.Good)).Value);
        await b(-400, -8);
        await b(0, -7);
        Assert.Equal(2500, (await master.NextAsync(1)).Value);
        await second.NextAsync(1, point => point is { Value: 2500, Quality: Quality.Good });
        Assert.Contains("1,11,monitor,M_ME_TF_1,w,a,W,-1000", await rig.CsvAsync("/stations/scada/points"));
    }

    [Fact]
    public async Task A_redundancy_group_gets_what_changed_while_it_was_away_and_has_one_started_connection()
    {
        await using var rig = await StartAsync("RedundancyGroups:0=192.0.2.1, 127.0.0.0/8");
        var meter = await rig.MeterAsync(await rig.MemberAsync("a", 50_000));
        await using var first = await Master.ConnectAsync(rig);
        await meter(2500, -9);
        await first.NextAsync(1, point => point.Value == 2500);

        await using var second = await Master.ConnectAsync(rig);
        await first.Link.Closed.WaitAsync(Api.Patience);
        await second.Link.StopAsync();
        await meter(7000, -8);
        await second.Link.StartAsync();

        await second.NextAsync(1, point => point.Value == 7000);
    }

    [Fact]
    public async Task Set_points_are_on_disk_when_confirmed_and_hold_until_their_validity_ends()
    {
        await using var rig = await StartAsync("ValiditySeconds=600");
        await Task.WhenAll(rig.MemberAsync("a", 50_000, 50_000), rig.MemberAsync("b", 150_000));
        await using (var master = await Master.ConnectAsync(rig))
        {
            await master.SendAsync(Command.SetPoint(new(201), -10_000));
            Assert.Equal((-10_000, 0), (await rig.ModeAsync("a"), await rig.ModeAsync("b")));
            await master.SendAsync(Command.SetPoint(new(201), 120_000).At(rig.Clock.GetUtcNow()));
            await master.SendAsync(Command.SetPoint(new(202), 50));
            Assert.Equal((25_000, 50), (await rig.ModeAsync("a"), await rig.ModeAsync("a", 0, "maxLimWPct")));
            await master.SendAsync(Command.Switch(new(203), on: false));
            Assert.Equal(0, await rig.ModeAsync("a"));
            await master.SendAsync(Command.Switch(new(203), on: true));
        }

        await rig.RestartAsync();
        Assert.Equal((75_000, null), (await rig.ModeAsync("b", 599), await rig.ModeAsync("b", 600)));
    }

    [Fact]
    public async Task Commands_that_are_repeated_every_few_seconds_keep_a_members_list_short()
    {
        await using var rig = await StartAsync("ValiditySeconds=3600");
        var member = await rig.MemberAsync("a", 50_000, more: """ "pollRate": 3600""");
        var client = new DroppingClient(member);
        for (var step = 0; step < 100; step++)
        {
            rig.Pass(4);
            await using var master = await Master.ConnectAsync(rig);
            await master.SendAsync(Command.SetPoint(new(202), step));
            await (step == 0 ? client.PollAsync(rig.Now) : Task.CompletedTask);
        }

        await client.PollAsync(rig.Now);
        Assert.Equal(2, (await member.ControlsAsync()).Count);
        Assert.Equal(["opModMaxLimW=9900"], client.ModesAt(rig.Now));
    }

    [Fact]
    public async Task A_schedule_entry_is_a_share_of_the_groups_rating_and_each_transfer_is_audited()
    {
        await using var rig = await StartAsync();
        await Task.WhenAll(rig.MemberAsync("a", 50_000), rig.MemberAsync("b", 150_000));
        await using var master = await Master.ConnectAsync(rig);
        var now = rig.Clock.GetUtcNow();
        var entry = new ScheduleEntry(now.AddSeconds(120 - now.Second), TimeSpan.FromMinutes(15), 80);
        var words = ScheduleWords.Encode(entry with { Percent = 10 }, new(), now);

        await master.SendAsync(Command.Bitstring(new(103), words.Word1).At(now));
        await Assert.ThrowsAsync<RequestRefusedException>(() =>
            master.SendAsync(Command.Bitstring(new(104), words.Word2 ^ 0x10000).At(now))
        );
        Assert.Empty(await rig.Api.ItemsAsync("/schedules"));
        await SendAsync(master, ScheduleWords.Encode(entry, new(), now), now);

        Assert.Equal(
            (null, 40_000, 120_000),
            (await rig.ModeAsync("a"), await rig.ModeAsync("a", 120), await rig.ModeAsync("b", 120))
        );
        Assert.Collection(
            (await rig.Api.ItemsAsync("/audit"))
                .Where(item => (string?)item["action"] == "schedule.transfer")
                .Select(item => (string)item["detail"]!)
                .Order(StringComparer.Ordinal),
            confirmed =>
                Assert.Matches(
                    "^from master:127.0.0.1:[0-9]+ to station scada: 80 % from .* for 15 min: confirmed$",
                    confirmed
                ),
            refused => Assert.Contains("is not the CRC", refused, StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task Bad_commands_get_the_standards_negative_reply_and_change_nothing()
    {
        await using var rig = await StartAsync();
        await rig.MemberAsync("a", 50_000);
        await using var master = await Master.ConnectAsync(rig);
        (int Station, Command Command, Refusal Refusal)[] cases =
        [
            (2, Command.SetPoint(new(201), 1), Refusal.UnknownCommonAddress),
            (1, Command.SetPoint(new(1), 1), Refusal.UnknownObjectAddress),
            (1, Command.Switch(new(201), on: true), Refusal.UnknownType),
            (1, Command.SetPoint(new(201), 50_001), Refusal.Declined),
            (1, Command.SetPoint(new(201), -1), Refusal.Declined),
            (1, Command.SetPoint(new(201), 3e38), Refusal.Declined),
            (1, Command.SetPoint(new(202), 100.5), Refusal.Declined),
            (1, Command.SetPoint(new(201), 1).At(rig.Clock.GetUtcNow().AddSeconds(-11)), Refusal.Declined),
        ];

        foreach (var (station, command, refusal) in cases)
        {
            Assert.Equal(
                refusal,
                (
                    await Assert.ThrowsAsync<RequestRefusedException>(() =>
                        master.Link.CommandAsync(new((ushort)station), command)
                    )
                ).Refusal
            );
        }

        Assert.Empty(await rig.Api.ItemsAsync("/schedules"));
    }

    [Fact]
    public async Task With_TLS_only_the_named_master_gets_in_and_a_read_only_station_takes_no_command()
    {
        await using var rig = SocketRig.Create([.. Master.Settings, "--Stations:scada:ReadOnly=true"]);
        var (own, known) = (rig.Pki.Issue("telecontrol", "station"), rig.Pki.Issue("telecontrol", "scada"));
        foreach (
            var (setting, pem) in new[]
            {
                ("Certificate", own.ChainPem()),
                ("Key", own.KeyPem()),
                ("Trust:0", known.ChainPem()),
            }
        )
        {
            await File.WriteAllTextAsync(rig.Folder[setting[..3]], pem);
            rig.Arguments.Add($"--Stations:scada:{setting}={rig.Folder[setting[..3]]}");
        }

        await rig.LaunchAsync();
        await rig.Api.GroupAsync("vpp", 5);
        TlsSettings As(Credential credential) =>
            new(credential, new PinnedValidator([own.Certificate], rig.Clock), rig.Clock);

        await Assert.ThrowsAsync<TlsException>(() => Master.ConnectAsync(rig, As(rig.Pki.Issue("device", "inverter"))));
        await using var master = await Master.ConnectAsync(rig, As(known));
        Assert.Equal(2, (await master.Link.InterrogateAsync(Master.One)).Count);
        await Assert.ThrowsAsync<RequestRefusedException>(() => master.SendAsync(Command.SetPoint(new(202), 50)));
    }

    [Theory]
    [InlineData("Listen=192.0.2.1:2404", "needs TLS")]
    [InlineData("Key=station.key", "together")]
    [InlineData("T2=15", "t2 must be below t1")]
    [InlineData("Points:0:Address=5", "has a Value")]
    [InlineData("Points:0:Address=103 Points:0:Value=w", "is taken")]
    [InlineData("Points:0:Address=5 Points:0:Value=soc", "Without a Device")]
    public void Bad_settings_are_named(string settings, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<CommandException>(() =>
                    Sep2Server.Settings.SettingsSources.Load(
                        null,
                        [
                            .. Master.Settings.Where(usual => !usual.Contains(settings[..4], StringComparison.Ordinal)),
                            .. Named(settings.Split(' ')),
                        ],
                        new System.Collections.Hashtable()
                    )
                )
                .Message,
            StringComparison.Ordinal
        );

    private static IEnumerable<string> Named(string[] settings) =>
        settings.Select(setting => $"--Stations:scada:{setting}");

    // With the server's time in the tags, which a slow run would leave behind the real one.
    private static async Task SendAsync(Master master, ScheduleWords words, DateTimeOffset now)
    {
        await master.SendAsync(Command.Bitstring(new(103), words.Word1).At(now));
        await master.SendAsync(Command.Bitstring(new(104), words.Word2).At(now));
        Assert.Equal(words.Reply(new()), (await master.NextAsync(105)).Value);
    }

    [Fact]
    public async Task A_station_has_64_masters()
    {
        await using var rig = await StartAsync();
        var masters = await Task.WhenAll(Enumerable.Range(0, 64).Select(_ => Master.ConnectAsync(rig)));

        await Assert.ThrowsAsync<LinkClosedException>(() => Master.ConnectAsync(rig));

        await rig.Log.WaitForAsync("64 masters are connected already");
        Assert.NotEmpty(await masters[0].Link.InterrogateAsync(Master.One));
        await Task.WhenAll(masters.Select(master => master.DisposeAsync().AsTask()));
    }

    private static async Task<SocketRig> StartAsync(params string[] settings)
    {
        var rig = await SocketRig.StartAsync([.. Master.Settings, .. Named(settings)]);
        await rig.Api.GroupAsync("vpp", 5);
        return rig;
    }
}
