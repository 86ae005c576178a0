using Sep2Server.Commands;
using Sep2Server.Tests.Dispatch;
using Sep2Server.Tests.Envelopes;

namespace Sep2Server.Tests.Past;

public sealed class PastEvidenceTests
{
    private const string Australian = "--Devices:Profile=csip-aus-1.2";

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_evidence_stays_the_same_when_its_devices_are_edited_moved_and_deleted_and_it_leaves_memory(
        bool onPostgres
    )
    {
        using var schema = new ScratchSchema();
        await using var rig = await MemoryRig.StartAsync(
            onPostgres ? [Australian, $"--Storage:Postgres={schema.ConnectionString}"] : [Australian]
        );
        await Task.WhenAll(rig.Api.GroupAsync("vpp", 5), rig.Api.GroupAsync("other", 6));
        var obedient = await rig.MemberAsync("obedient", 30_000);
        var deaf = await rig.MemberAsync("deaf", 30_000);
        var pump = await rig.MemberAsync("pump", 0, 10_000, """ "lawfulMinimumW": 4200""");
        var meters = await Task.WhenAll(
            rig.MeterAsync(obedient),
            rig.MeterAsync(deaf),
            rig.MeterAsync(pump, Documents.Forward)
        );
        await Task.WhenAll(meters[0](24_000, 0), meters[1](29_000, 0), meters[2](9000, 0));
        rig.Pass(60);
        await rig.Api.ControlAsync(
            """ "id": "backstop", "group": "vpp", "binding": true""",
            1800,
            """ "maxLimWPct": 0"""
        );
        await deaf.RespondAsync((await deaf.ControlsAsync()).Single(), 2, rig.Now);
        await rig.Api.ControlAsync(""" "id": "lost", "fleet": true""", 900, """ "targetW": 20000""");
        await rig.Api.ControlAsync(""" "id": "dim", "device": "pump" """, 7200, """ "loadLimW": 4200""");
        await rig.PublishAsync(
            0,
            900,
            """{"device": "deaf", "expLimW": [5000, 4000]}, {"device": "obedient", "expLimW": [3000]}"""
        );
        rig.Pass(1800);
        for (var second = -1200; second < 0; second += 300)
        {
            await Task.WhenAll(meters[0](0, second), meters[1](29_000, second), meters[2](4000, second));
        }

        await rig.Api.CancelAsync("dim");
        rig.Pass(3600);
        string[] questions =
        [
            "",
            "?control=backstop&baseline=rating",
            "?group=vpp",
            "?device=deaf",
            $"?from={rig.In(-5000)}&to={rig.In(-4000)}",
        ];
        async Task<string> AnswersAsync() =>
            string.Join(
                '\n',
                (await Task.WhenAll(questions.Select(question => rig.CsvAsync($"/evidence{question}")))).SelectMany(
                    rows => rows
                )
            )
            + string.Join('\n', await rig.CsvAsync("/evidence/summary?month=2030-01"))
            + await rig.Api.GetAsync("/controls/backstop/deliveries")
            + await rig.Api.GetAsync("/controls/lost/deliveries");
        var before = await AnswersAsync();
        Assert.Equal(
            ["deaf started violates 29000", "obedient pending complies 0", "pump pending complies -4000"],
            await rig.ColumnsAsync("/evidence?control=backstop", "device", "state", "verdict", "meanW")
        );
        Assert.Equal(["superseded"], await rig.ColumnsAsync("/evidence?control=lost&device=obedient", "state"));
        Assert.Equal(
            ["4200 admin complies"],
            await rig.ColumnsAsync("/evidence?control=dim", "lawfulMinimumW", "cancelledBy", "verdict")
        );

        await rig.Api.PatchAsync(
            "/devices/pump",
            """{"lawfulMinimumW": 6000, "ratings": {"maxChargeW": 20000}, "profile": "csip"}"""
        );
        await rig.Api.PatchAsync(
            "/devices/obedient",
            """{"groups": ["other"], "enabled": false, "ratings": {"maxW": 5}}"""
        );
        (await deaf.ReportAsync(Documents.Capability("00000001"))).Expect(204);
        await rig.Api.PatchAsync("/groups/other", """{"parent": "vpp", "primacy": 1}""");
        await rig.MemberAsync("newcomer", 30_000);
        Assert.Equal(before, await AnswersAsync());

        await rig.DeleteAsync("/devices/deaf");
        await rig.DeleteAsync("/devices/pump");
        await rig.MemberAsync("deaf", 1000);
        await rig.RestartAsync();
        Assert.Equal(before, await AnswersAsync());

        rig.Pass(1800);
        foreach (
            var path in (string[])
                ["/devices/deaf", "/devices/newcomer", "/devices/obedient", "/groups/other", "/groups/vpp"]
        )
        {
            await rig.DeleteAsync(path);
        }

        await rig.Api.GroupAsync("vpp", 9);
        Assert.Equal(before, await AnswersAsync());
        Assert.NotEqual(0, (await rig.AgeAsync(100)).Readings.Raw);
        Assert.Empty(await rig.Api.ItemsAsync("/controls"));
        Assert.Equal(before, await AnswersAsync());
    }

    [Fact]
    public async Task The_evidence_of_a_group_has_every_order_that_reached_a_member_while_it_was_one()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("top", 9);
        await rig.Api.GroupAsync("vpp", 5, """ "parent": "top" """);
        await rig.Api.GroupAsync("street", 3, """ "parent": "vpp" """);
        await rig.Api.GroupAsync("sibling", 5, """ "parent": "top" """);
        await rig.MemberAsync("member", 1000);
        await rig.RegisterAsync("below", """ "groups": ["street"] """);
        await rig.RegisterAsync("beside", """ "groups": ["sibling"] """);
        foreach (var group in (string[])["top", "street", "sibling"])
        {
            await rig.Api.ControlAsync($""" "id": "{group}", "group": "{group}" """, 60, """ "maxLimWPct": 50""");
        }

        await rig.Api.ControlAsync(""" "id": "all", "fleet": true""", 600, """ "maxLimWPct": 60""");
        await rig.Api.CancelAsync("all");
        rig.Pass(60);
        await rig.Api.PatchAsync("/devices/beside", """{"groups": ["vpp"]}""");
        await rig.Api.PatchAsync("/devices/member", """{"groups": []}""");
        await rig.Api.ControlAsync(""" "id": "afterwards", "device": "member" """, 60, """ "maxLimWPct": 60""");
        await rig.MemberAsync("late", 1000);

        Assert.Equal(
            ["top below", "top member", "street below", "all below", "all member"],
            await rig.ColumnsAsync("/evidence?group=vpp", "control", "device")
        );
    }

    [Fact]
    public async Task Two_devices_that_had_one_id_during_a_control_are_both_in_its_evidence_and_on_one_page_of_its_deliveries()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.RegisterAsync("pump", """ "lawfulMinimumW": 4200""");
        await rig.RegisterAsync("pv");
        await rig.Api.ControlAsync(""" "id": "all", "fleet": true""", 600, """ "maxLimWPct": 60""");
        await rig.DeleteAsync("/devices/pump");
        await rig.RegisterAsync("pump", """ "lawfulMinimumW": 5000""");

        Assert.Equal(["4200", "5000"], await rig.ColumnsAsync("/evidence?device=pump", "lawfulMinimumW"));
        var page = await rig.Api.GetAsync("/controls/all/deliveries?limit=1");
        Assert.Equal(["pump", "pump"], page["items"]!.AsArray().Select(item => (string?)item!["device"]));
        Assert.Equal(
            "pv",
            (string?)(await rig.Api.ItemsAsync($"/controls/all/deliveries?cursor={page["next"]}")).Single()["device"]
        );
    }

    [Fact]
    public async Task The_summary_counts_what_applied_in_each_group_within_the_month_of_the_zone()
    {
        await using var rig = await MemoryRig.StartAsync(Australian);
        await rig.Api.GroupAsync("vpp", 5);
        await rig.MemberAsync("charger", 0, 10_000, """ "lawfulMinimumW": 5000""");
        await rig.MemberAsync("pump", 0, 10_000);
        await rig.RegisterAsync("pv", """ "ratings": {"maxW": 10000} """);
        await rig.Api.PutAsync("/devices/pv/default-control", """{"modes": {"maxLimWPct": 60}}""");
        await rig.JumpAsync(16);

        // It is noon on 31 January. The month ends an hour earlier in Berlin.
        await rig.Api.ControlAsync(""" "group": "vpp", "keepMinimum": true""", 7200, """ "loadLimW": 4000""");
        await rig.Api.ControlAsync(""" "device": "pump" """, 3600, """ "loadLimW": 3000""");
        await rig.Api.ControlAsync(
            $""" "device": "pv", "start": "{rig.In(10 * 3600)}" """,
            4 * 3600,
            """ "maxLimWPct": 30"""
        );
        await rig.JumpAsync(2);

        Assert.Equal(
            [
                "month,group,type,devices,hours,deviceHours,meanLimitW,meanReductionPct",
                "2030-01,,drawLimit,2,2,4,4250,57.5",
                "2030-01,,feedInLimit,1,1,1,3000,70",
                "2030-01,vpp,drawLimit,2,2,4,4250,57.5",
            ],
            await rig.CsvAsync("/evidence/summary?month=2030-01&timeZone=Europe/Berlin")
        );
        Assert.Equal(
            ["- feedInLimit 2"],
            await rig.ColumnsAsync("/evidence/summary?month=2030-02", "group", "type", "hours")
        );
        Assert.Equal(["vpp"], await rig.ColumnsAsync("/evidence/summary?month=2030-01&group=vpp", "group"));
        Assert.Empty(await rig.ColumnsAsync("/evidence/summary?month=2031-01", "group"));
    }

    [Fact]
    public async Task A_question_that_names_nothing_is_refused_with_its_field()
    {
        await using var rig = await MemoryRig.StartAsync();
        (string Question, string Field)[] refused =
        [
            ("?control=typo", "control"),
            ("?group=typo", "group"),
            ("?baseline=guess", "baseline"),
            ("/summary", "month"),
            ("/summary?month=2030-13", "month"),
            ("/summary?month=9999-12", "month"),
            ("/summary?month=2030-01&timeZone=Berlin", "timeZone"),
            ("/summary?month=2030-01&group=typo", "group"),
        ];
        foreach (var (question, field) in refused)
        {
            (await rig.Api.SendAsync("GET", $"/evidence{question}")).ExpectProblem(400, field);
        }

        Assert.Single(await rig.CsvAsync("/evidence?from=0001-01-01T00:00:00Z&to=9999-12-31T23:59:59Z"));
    }

    [Fact]
    public async Task The_command_saves_the_bytes_of_the_export_and_overwrites_no_file()
    {
        await using var rig = await SocketRig.StartAsync();
        await rig.RegisterAsync("pv");
        await rig.Api.ControlAsync(
            """ "id": "hot", "device": "pv", "description": "Überlast" """,
            60,
            """ "maxLimWPct": 0"""
        );
        rig.Pass(60);
        using var output = new StringWriter();
        Task<int> Sep2Async(params string[] words) =>
            Cli.RunAsync(
                [EvidenceCommand.Create()],
                [
                    "evidence",
                    .. words,
                    "--server",
                    $"http://{rig.AddressOf("Admin:Listen")}",
                    "--data",
                    rig.Folder.Path,
                ],
                output,
                output
            );

        Assert.Equal(0, await Sep2Async("export", "--control", "hot", "--out", rig.Folder["hot.csv"]));
        Assert.Equal(await rig.CsvAsync("/evidence"), File.ReadAllLines(rig.Folder["hot.csv"]));
        Assert.Equal(1, await Sep2Async("export", "--out", rig.Folder["hot.csv"]));
        Assert.Equal(1, await Sep2Async("export", "--control", "typo", "--out", rig.Folder["typo.csv"]));
        Assert.False(File.Exists(rig.Folder["typo.csv"]));
        Assert.Equal(0, await Sep2Async("summary", "--month", $"{rig.Clock.GetUtcNow().AddSeconds(-30):yyyy-MM}"));
        Assert.Contains(",feedInLimit,1,", output.ToString(), StringComparison.Ordinal);
    }
}
