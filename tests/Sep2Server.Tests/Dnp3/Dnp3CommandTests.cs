using Sep2Server.Commands;
using Sep2Server.Tests.Dispatch;

namespace Sep2Server.Tests.Dnp3;

public sealed class Dnp3CommandTests
{
    [Fact]
    public async Task An_outstation_is_read_commanded_and_watched()
    {
        await using var rig = await Dnp3Master.StartStationAsync();
        var meter = await rig.MeterAsync(await rig.MemberAsync("a", 50_000, 50_000));
        await meter(-1500, -9);

        var read = JsonNode.Parse((await RunAsync(rig, "read --type analog-input --json")).Output)!;
        Assert.Equal(
            ["0 -1500 online g30v5", "1 0 offline g30v5"],
            read["items"]!
                .AsArray()
                .Select(item => $"{item!["index"]} {item["value"]} {item["flags"]} {item["object"]}")
        );
        Assert.Equal(["class2Events", "deviceRestart"], read["indications"]!.AsArray().Select(name => $"{name}"));

        Assert.Equal(
            (0, "The outstation confirmed -2000 at analog output 0.", ""),
            await RunAsync(rig, "command 0 -2000 --type int16 --select")
        );
        Assert.Equal(-2000, await rig.ModeAsync("a"));
        Assert.Equal(0, (await RunAsync(rig, "command 0 off --no-ack")).Code);
        Assert.Equal(0, await rig.ModeAsync("a"));

        var watched = await RunAsync(rig, "watch --count 1 --json");
        Assert.StartsWith(
            """{"type":"analog-input","index":0,"value":-1500,"flags":"online","object":"g32v7","event":true,"time":""",
            watched.Output,
            StringComparison.Ordinal
        );

        foreach (
            var (line, cause) in new[]
            {
                ("command 0 60000", "refused 60000 at analog output 0 with status 12, OutOfRange"),
                ("command 0 40000 --type int16", "int16 cannot carry '40000'"),
                ("command 0 1,5", "'1,5' is no value"),
                ("read --type analog-input --from 1 --to 2", "with ParameterError"),
                ("read --from 1", "with --type"),
            }
        )
        {
            var (code, _, error) = await RunAsync(rig, line);
            Assert.Equal(1, code);
            Assert.Contains(cause, error, StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task With_TLS_only_the_named_master_gets_in_and_a_read_only_station_takes_no_command()
    {
        await using var rig = SocketRig.Create(Dnp3Master.Arguments("ReadOnly=true"));
        (string Certificate, string Key) Issue(string name) =>
            rig.Pki.Issue("telecontrol", name).Save(rig.Folder.Path, name);
        var (station, known, stranger) = (Issue("station"), Issue("scada"), Issue("stranger"));
        rig.Arguments.AddRange([
            $"--Stations:scada:Certificate={station.Certificate}",
            $"--Stations:scada:Key={station.Key}",
            $"--Stations:scada:Trust:0={known.Certificate}",
        ]);
        await rig.LaunchAsync();
        await rig.Api.GroupAsync("vpp", 5);
        string[] As((string Certificate, string Key) own) =>
            ["--certificate", own.Certificate, "--key", own.Key, "--peer-certificate", station.Certificate];

        Assert.Equal(1, (await RunAsync(rig, "read", As(stranger))).Code);
        Assert.Contains("binary-output", (await RunAsync(rig, "read", As(known))).Output, StringComparison.Ordinal);
        Assert.Contains(
            "status 9, NotAuthorized",
            (await RunAsync(rig, "command 1 50", As(known))).Error,
            StringComparison.Ordinal
        );
    }

    private static async Task<(int Code, string Output, string Error)> RunAsync(
        SocketRig rig,
        string line,
        params string[] more
    )
    {
        var (words, output, error) = (line.Split(' '), new StringWriter(), new StringWriter());
        var code = await Cli.RunAsync(
            [Dnp3Command.Create()],
            ["dnp3", words[0], $"{rig.AddressOf("Stations:scada:Listen")}", .. words[1..], .. more],
            output,
            error
        );
        return (code, output.ToString().Trim(), error.ToString());
    }
}
