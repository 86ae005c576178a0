using System.CommandLine;
using System.Net;
using Sep2.SunSpec;
using Sep2.Tunnel;

namespace Sep2Server.Commands;

internal static class SunSpecCommand
{
    public static Command Create() => new("sunspec", "Commission a SunSpec Modbus device.") { Scan() };

    private static Command Scan()
    {
        var address = new Argument<string>("ADDRESS") { Description = "HOST or HOST:PORT. The port defaults to 502." };
        var unit = OptionRules.Number("--unit", "The Modbus unit identifier.", 0, 255, 1);
        var timeout = OptionRules.Number(
            "--timeout",
            "Seconds to wait for the connection, and for each reply.",
            1,
            3600,
            5
        );
        var points = new Option<bool>("--points")
        {
            Description = "Also print every point of each known model, with the device's own signs.",
        };
        var rtu = new Option<bool>("--rtu")
        {
            Description = "Speak Modbus RTU, to a converter that passes the octets on to a serial line.",
        };
        var meter = new MeterOptions();
        var mapFile = CommonOptions.Path("--map", "FILE", "Read a device that is not SunSpec, by this register map.");
        var json = CommonOptions.Json();
        var command = new Command("scan", "Print what a device has, measures and is told to do. It writes nothing.")
        {
            address,
            unit,
            rtu,
            points,
            mapFile,
            timeout,
            json,
        };
        meter.AddTo(command);
        command.SetAction(
            async (parsed, cancel) =>
            {
                var (peer, wait) = (
                    PeerAddress.Parse(parsed.GetRequiredValue(address), 502),
                    TimeSpan.FromSeconds(parsed.GetValue(timeout))
                );
                if (parsed.GetValue(rtu) && parsed.GetValue(unit) == 0)
                {
                    throw new CommandException(
                        "On a serial line, unit 0 addresses every device at once. Give another --unit."
                    );
                }

                var map = parsed.GetValue(mapFile) is { } path ? LoadMap(path) : null;
                await using var connection = await ConnectAsync(peer, wait, cancel);
                await using var client = new ModbusClient(connection, TimeProvider.System)
                {
                    Timeout = wait,
                    Rtu = parsed.GetValue(rtu),
                };
                try
                {
                    IDerDevice device = map is null
                        ? await SunSpecDevice.DiscoverAsync(
                            client,
                            (byte)parsed.GetValue(unit),
                            meter.Read(parsed),
                            cancel
                        )
                        : new MappedDevice(client, (byte)parsed.GetValue(unit), map, meter.Read(parsed));
                    var report = await ScanReport.ReadAsync(device, parsed.GetValue(points), cancel);
                    parsed.Print(json, report, ScanReport.Lines(report));
                }
                catch (ModbusException e)
                {
                    var remedy = map is null
                        ? "Check --unit, and that SunSpec is turned on in the device."
                        : "Check --unit and the map's addresses, which count from zero.";
                    throw new CommandException($"{peer.Host}:{peer.Port}: {e.Message} {remedy}", e);
                }
            }
        );
        return command.WithExamples(
            ("See what an inverter has", "sep2 sunspec scan 127.0.0.1:1502"),
            ("Every point of unit 126", "sep2 sunspec scan 127.0.0.1:1502 --unit 126 --points"),
            ("With its meter on unit 200", "sep2 sunspec scan 127.0.0.1:1502 --meter-unit 200"),
            ("Try a register map", "sep2 sunspec scan 127.0.0.1:1502 --map battery.json")
        );
    }

    internal static RegisterMap LoadMap(string path)
    {
        try
        {
            return RegisterMap.Load(path);
        }
        catch (InvalidDataException e)
        {
            throw new CommandException($"{path}: {e.Message}", e);
        }
    }

    private static Task<SocketConnection> ConnectAsync(DnsEndPoint peer, TimeSpan wait, CancellationToken cancel) =>
        PeerConnection.OpenAsync(peer, wait, "Modbus TCP is turned on in the device", cancel);
}
