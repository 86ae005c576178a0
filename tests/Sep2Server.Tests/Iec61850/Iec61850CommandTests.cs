using System.IO.Pipelines;
using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using Sep2.Iec61850;
using Sep2.Pki;
using Sep2.Tls;
using Sep2Server.Commands;

namespace Sep2Server.Tests;

public sealed class Iec61850CommandTests : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly TempFolder _folder = new();
    private readonly List<SettingChange> _settings = [];
    private readonly PlantServer _plant;
    private TlsSettings? _tls;

    public Iec61850CommandTests()
    {
        _plant = new(
            new()
            {
                Model = new() { Entries = 2 },
                OnSetting = change => Task.Run(() => _settings.Add(change)),
            },
            TimeProvider.System
        );
        _plant.Measure(new Measurement(Measurand.W, MeasuredPhase.Total, -1500.1, MeasuredQuality.Good, null));
        _listener.Start();
    }

    private static string Tomorrow => $"{DateTime.UtcNow.AddDays(1):yyyy-MM-dd}T06:00:00+01:00";

    public void Dispose() => Array.ForEach<IDisposable>([_listener, _plant, _folder], part => part.Dispose());

    [Theory]
    [InlineData("browse", "Report control  SEP2VPP/LLN0$BR$brcbMeasurements01")]
    [InlineData("browse SEP2VPP/MMXU1.Hz[MX]", "SEP2VPP/MMXU1$MX$Hz$q  BitString(13)")]
    [InlineData("read SEP2VPP/MMXU1 --pdu-size 400", "SEP2VPP/MMXU1$MX$TotW$mag$f  -1500.1")]
    [InlineData("watch --count 1 --json", """{"name":"SEP2VPP/MMXU1$MX$TotW$mag$f","value":-1500.1}""")]
    [InlineData("write SEP2VPP/ActPow_FSCH01.DsaReq[CO] true", "control  SEP2VPP/ActPow_FSCH01$CO$DsaReq  confirmed")]
    public async Task A_command_prints_what_the_device_says(string line, string expected)
    {
        var (code, output, error) = await DialAsync(line);
        Assert.Equal((0, ""), (code, error));
        Assert.Contains(expected, output);
    }

    [Fact]
    public async Task A_schedule_reaches_the_plant_and_each_transfer_is_recorded()
    {
        var record = JsonNode.Parse((await DialAsync($"schedule 80000 -12.5 7 --start {Tomorrow} --json")).Output)!;
        var steps = ScheduleController.Output(
            _plant.Schedules,
            ScheduleKind.SetPoint,
            DateTimeOffset.UtcNow,
            DateTimeOffset.UtcNow.AddDays(3)
        );
        Assert.Equal(
            [("05:00", 80000), ("05:15", -12.5), ("05:30", 7)],
            steps.Select(step => ($"{step.Start:HH:mm}", step.Value))
        );
        Assert.Equal(
            ["write confirmed", "control confirmed", "write confirmed", "control confirmed"],
            record["items"]!.AsArray().Select(item => $"{item!["kind"]} {item["outcome"]}")
        );
        Assert.Equal($"{_listener.LocalEndpoint}", $"{record["receiver"]}");
    }

    [Fact]
    public async Task A_load_limit_goes_to_the_group_of_its_own()
    {
        Assert.Equal(0, (await DialAsync($"schedule 4200 --kind load-limit --start {Tomorrow}")).Code);
        var enabled = Assert.Single(_plant.Schedules);
        Assert.Equal(("MaxLod_FSCH01", 4200), (enabled.Name, enabled.Schedule.Values[0]));
    }

    [Fact]
    public async Task A_schedule_that_does_not_fit_is_a_failure() =>
        Assert.Contains("only until", (await DialAsync($"schedule 1 2 3 4 5 --start {Tomorrow}")).Error);

    [Theory]
    [InlineData("read TotW", "is no reference")]
    [InlineData("read SEP2VPP/MMXU9", "does not exist")]
    [InlineData("write SEP2VPP/DRCT1.WMax[SP] 1,5", "decimal point")]
    [InlineData("write SEP2VPP/DRCT1.MaxWLim[SP] 1", "ObjectAccessDenied")]
    [InlineData("write SEP2VPP/ActPow_FSCH01.EnaReq[CO] true", "InconsistentParameters")]
    [InlineData("browse --tsel 1", "is no selector")]
    [InlineData("watch --after 12", "16 hexadecimal digits")]
    [InlineData("schedule 5 -1 --kind limit", "not negative")]
    [InlineData("schedule 5 -1 --kind load-limit", "SchdEnaErr")]
    [InlineData("schedule 5 --start 2020-01-01T00:00Z", "Check --start")]
    [InlineData("schedule 5 --prefix Nope_", "its prefixes are")]
    public async Task A_failure_names_its_cause_and_changes_nothing(string line, string cause)
    {
        var result = await DialAsync(line);
        Assert.Contains(cause, result.Error);
        Assert.Equal((1, 0, 0), (result.Code, _settings.Count, _plant.Schedules.Count));
    }

    [Theory]
    [InlineData("plant", 1)]
    [InlineData("scada", 0)]
    public async Task Over_TLS_only_the_pinned_device_is_written_to(string pinned, int writes)
    {
        var pki = new PkiFolder(_folder.Path, TimeProvider.System);
        pki.Initialize();
        Credential[] ends = [pki.Issue("device", "plant"), pki.Issue("device", "scada")];
        ends[0].Save(_folder.Path, "plant");
        ends[1].Save(_folder.Path, "scada");
        _tls = new(ends[0], new PinnedValidator([ends[1].Certificate], TimeProvider.System), TimeProvider.System);
        await DialAsync(
            "write SEP2VPP/DRCT1.WMax[SP] 50000",
            "--certificate",
            _folder["scada.crt"],
            "--key",
            _folder["scada.key"],
            "--peer-certificate",
            _folder[$"{pinned}.crt"]
        );
        Assert.Equal(Enumerable.Repeat(50000.0, writes), _settings.Select(setting => setting.Value));
    }

    [Fact]
    public async Task Our_ICD_is_summarised_and_a_cut_one_is_reported_with_its_line()
    {
        var icd = (await RunAsync(["icd", "--dialect", "profile"])).Output;
        await File.WriteAllTextAsync(_folder["whole.icd"], icd);
        await File.WriteAllLinesAsync(_folder["cut.icd"], icd.Split('\n')[..9]);
        Assert.Contains(
            "SEP2VPP: LLN0 LPHD1 MMXU1 DRCT1 Normal_FSCC1 Normal_FSCH1",
            (await RunAsync(["scl", _folder["whole.icd"]])).Output
        );
        Assert.Contains("line 10: this is not well-formed XML", (await RunAsync(["scl", _folder["cut.icd"]])).Error);
    }

    private static async Task<(int Code, string Output, string Error)> RunAsync(string[] words)
    {
        using StringWriter output = new(),
            error = new();
        return (
            await Cli.RunAsync([Iec61850Command.Create()], ["iec61850", .. words], output, error),
            $"{output}",
            $"{error}"
        );
    }

    private Task<(int Code, string Output, string Error)> DialAsync(string line, params string[] more)
    {
        _ = Task.Run(async () =>
        {
            using var accepted = await _listener.AcceptSocketAsync();
            IDuplexPipe pipe = new Sep2.Tunnel.SocketConnection(accepted);
            await _plant.ServeAsync(_tls is null ? pipe : await TlsConnection.AcceptAsync(pipe, _tls), "cli");
        });
        return RunAsync([line.Split(' ')[0], $"{_listener.LocalEndpoint}", .. line.Split(' ')[1..], .. more]);
    }
}
