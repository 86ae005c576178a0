using System.IO.Pipelines;
using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using Sep2.Iec104;
using Sep2.Iec104.Tests;
using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;
using Sep2Server.Commands;

namespace Sep2Server.Tests;

public sealed class Iec104CommandTests : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly Plant _plant = new(TimeProvider.System);

    public Iec104CommandTests() => _listener.Start();

    private static string Tomorrow => $"{DateTime.UtcNow.AddDays(1):yyyy-MM-dd}T06:00:00+01:00";

    public void Dispose() => _listener.Dispose();

    [Fact]
    public async Task Interrogate_prints_values_with_their_quality()
    {
        _plant.Points.Add(new(TypeId.M_ME_NC_1, new(2), 49.98, Quality.NotTopical));
        var items = JsonNode.Parse((await RunAsync("interrogate --json")).Output)!["items"]!.AsArray();
        Assert.Equal(
            ["1 -1500.5 good", "2 49.98 notTopical"],
            items.Select(item => $"{item!["ioa"]} {item["value"]} {item["quality"]}")
        );
    }

    [Fact]
    public async Task Watch_prints_one_line_for_each_value() =>
        Assert.Equal(
            (
                0,
                """{"commonAddress":1,"ioa":1,"type":"M_ME_NC_1","value":-1500.5,"quality":"good","cause":"interrogated"}""",
                ""
            ),
            await RunAsync("watch --count 1 --json")
        );

    [Theory]
    [InlineData("201 -1500.5", TypeId.C_SE_NC_1, -1500.5)]
    [InlineData("201 off --type double --select --time-tag --await-termination", TypeId.C_DC_TA_1, 1)]
    [InlineData("201 on --type single", TypeId.C_SC_NA_1, 1)]
    public async Task A_command_reaches_the_plant(string arguments, TypeId type, double value)
    {
        Assert.Equal(0, (await RunAsync($"command {arguments}")).Code);
        Assert.Equal((type, value), _plant.Executed.Select(command => (command.Type, command.Value)).Single());
    }

    [Fact]
    public async Task A_schedule_reaches_the_plant_and_each_transfer_is_recorded()
    {
        var record = JsonNode.Parse((await RunAsync($"schedule 80 -12.5 --start {Tomorrow} --json")).Output)!;
        Assert.Equal(
            [("05:00", 80), ("05:15", -12.5)],
            _plant.Schedule.Select(entry => ($"{entry.Start:HH:mm}", entry.Percent))
        );
        Assert.Equal(["confirmed", "confirmed"], record["items"]!.AsArray().Select(item => $"{item!["outcome"]}"));
        Assert.Equal($"{_listener.LocalEndpoint}", $"{record["receiver"]}");
    }

    [Theory]
    [InlineData("command 9999 1", "does not know the object address")]
    [InlineData("command 201 1,5", "cannot carry '1,5'")]
    [InlineData("command 201 NaN", "cannot carry 'NaN'")]
    [InlineData("command 201 1 --type double", "on or off")]
    [InlineData("interrogate --common-address 2", "does not know the common address")]
    [InlineData("interrogate --common-address 70000", "from 1 to 65534")]
    [InlineData("interrogate --peer-certificate plant.crt", "TLS needs")]
    [InlineData("schedule 80 120 --start TOMORROW", "not 120. Nothing was sent")]
    [InlineData("schedule 80 --start 2027-01-04T06:00", "no time with an offset")]
    public async Task A_failure_names_its_cause_and_changes_nothing(string line, string cause)
    {
        var (code, _, error) = await RunAsync(line.Replace("TOMORROW", Tomorrow, StringComparison.Ordinal));
        Assert.NotEqual(0, code);
        Assert.Contains(cause, error);
        Assert.Equal((0, 0), (_plant.Executed.Count, _plant.Schedule.Count));
    }

    [Theory]
    [InlineData("--trust", "pki/serca.crt", 0)]
    [InlineData("--peer-certificate", "plant.crt", 0)]
    [InlineData("--peer-certificate", "scada.crt", 1)]
    public async Task Over_TLS_only_a_trusted_station_is_commanded(string option, string file, int code)
    {
        using var folder = new TempFolder();
        var (clock, pki) = (TimeProvider.System, new PkiFolder(folder.Path, TimeProvider.System));
        pki.Initialize();
        var plant = pki.Issue("device", "plant");
        plant.Save(folder.Path, "plant");
        var (certificate, key) = pki.Issue("device", "scada").Save(folder.Path, "scada");

        var result = await RunAsync(
            "command 201 5",
            new(plant, new DeviceValidator(pki.LoadDeviceTrust(), clock), clock),
            "--certificate",
            certificate,
            "--key",
            key,
            option,
            folder[file]
        );
        Assert.Equal((code, 1 - code), (result.Code, _plant.Executed.Count));
    }

    private async Task<(int Code, string Output, string Error)> RunAsync(
        string line,
        TlsSettings? tls = null,
        params string[] more
    )
    {
        var (words, output, error) = (line.Split(' '), new StringWriter(), new StringWriter());
        _ = ServeAsync(tls);
        var code = await Cli.RunAsync(
            [Iec104Command.Create()],
            ["iec104", words[0], $"{_listener.LocalEndpoint}", .. words[1..], .. more],
            output,
            error
        );
        return (code, output.ToString().Trim(), error.ToString());
    }

    private async Task ServeAsync(TlsSettings? tls)
    {
        await using var transport = new SocketConnection(await _listener.AcceptSocketAsync());
        await using var secured = tls is null ? null : await TlsConnection.AcceptAsync(transport, tls);
        await new ControlledStation(secured ?? (IDuplexPipe)transport, _plant, new(), TimeProvider.System).Closed;
    }
}
