using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Sep2.Admin;
using Sep2.Field;
using Sep2.Fleet;
using Sep2Server.Serving;
using Sep2Server.Settings;

namespace Sep2Server.Commands;

internal static class DemoCommand
{
    // The simulated devices poll every five seconds, so nobody need wait the usual six minutes for a verdict.
    private const string Grace = "--Compliance:GraceSeconds=30";

    // The standard's port for 61850, 102, needs privileges.
    private static readonly (string Protocol, int Port)[] Stations =
    [
        ("iec104", 2404),
        ("iec61850", 10102),
        ("dnp3", 20000),
    ];

    public static Command Create()
    {
        var data = CommonOptions.Data();
        var config = CommonOptions.Path("--config", "FILE", "A JSON file of settings.");
        var command = new Command(
            "demo",
            "Run the server with a small simulated fleet on every protocol. It takes the settings of 'serve'."
        )
        {
            data,
            config,
        };
        command.TreatUnmatchedTokensAsErrors = false;
        command.SetAction(
            async (parsed, stop) =>
            {
                var (folder, output, clock) = (
                    parsed.GetRequiredValue(data),
                    parsed.InvocationConfiguration.Output,
                    TimeProvider.System
                );
                var settings = SettingsSources.Load(
                    parsed.GetValue(config),
                    [
                        Grace,
                        "--Devices:OptionalResources=true",
                        .. Stations.SelectMany(StationArguments),
                        .. parsed.UnmatchedTokens,
                    ]
                );
                await using var server = await Server.StartAsync(folder, settings, clock, inspect: fleet =>
                    RefuseRealDevices(fleet, folder)
                );
                var demo = ActivatorUtilities.CreateInstance<DemoFleet>(server.Services);
                await output.WriteLineAsync($"Registering {demo.Options.Count} simulated devices in '{folder}'.");
                await using var simulation = new Simulation(
                    demo.Options,
                    clock,
                    server.Services.GetRequiredService<ILogger<Simulation>>()
                );
                if (
                    await new SimulationProgress(output, json: false).StartAsync(
                        simulation,
                        cancel => demo.FurnishAsync(simulation, cancel),
                        stop
                    )
                )
                {
                    await output.WriteLineAsync(
                        Welcome(
                            server.Services.GetRequiredService<Listeners>(),
                            folder,
                            demo.Online,
                            demo.Options.Count
                        )
                    );
                    server
                        .Services.GetRequiredService<IHostApplicationLifetime>()
                        .ApplicationStopping.Register(simulation.Hush);
                    await server.WaitForShutdownAsync(stop);
                }
            }
        );
        return command.WithExamples(
            ("See everything working", "sep2 demo"),
            ("Keep it apart from a real fleet", "sep2 demo --data demo-data")
        );
    }

    private static void RefuseRealDevices(DeviceIndex deviceIndex, string folder)
    {
        if (deviceIndex.After(null).FirstOrDefault(entry => !entry.Device.Simulated) is { } real)
        {
            throw new CommandException(
                $"'{folder}' holds devices that are not simulated, such as '{real.Device.Id}', and the demo issues controls. Give it a folder of its own with --data."
            );
        }
    }

    private static string[] StationArguments((string Protocol, int Port) station) =>
        [
            $"--Stations:{station.Protocol}:Protocol={station.Protocol}",
            $"--Stations:{station.Protocol}:Listen=127.0.0.1:{(IsFree(station.Port) ? station.Port : 0)}",
            $"--Stations:{station.Protocol}:Group={DemoFleet.Storage}",
        ];

    private static bool IsFree(int port)
    {
        try
        {
            using var probe = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            probe.Bind(new IPEndPoint(IPAddress.Loopback, port));
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    private static string Welcome(Listeners listeners, string folder, int online, int count)
    {
        var token = Path.Combine(folder, AdminToken.FileName);
        var quoted = token.All(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '/' or '-' or '_')
            ? token
            : $"'{token.Replace("'", @"'\''", StringComparison.Ordinal)}'";
        var (curl, api) = ($"curl -H \"Authorization: Bearer $(cat {quoted})\"", listeners["Admin:Listen"].Url);
        return $$$"""

            {{{online}}} of {{{count}}} simulated devices are online, with a day's history.
            The batteries in {{{DemoFleet.Storage}}} follow a daily schedule, and {{{DemoPrices.Battery}}} follows prices.
            {{{DemoEvents.Battery}}} speaks 2030.5-2023, and is in {{{DemoEvents.Depot}}}, where it reserves its charging.

              Console            {{{listeners.Console}}}, with the token in {{{token}}}
              API                {{{api}}}
              IEEE 2030.5        {{{listeners["Devices:Listen"].Url}}}
              Gateways dial      {{{listeners["Tunnels:default:Listen"].Address}}}
              104 station        {{{listeners["Stations:iec104:Listen"].Address}}}
              61850 station      {{{listeners["Stations:iec61850:Listen"].Address}}}
              DNP3 station       {{{listeners["Stations:dnp3:Listen"].Address}}}

            Try, in another terminal:

              # 1. What the batteries are doing, on four protocols together
              {{{curl}}} {{{api}}}/groups/{{{DemoFleet.Storage}}}/totals

              # 2. Act as a SCADA back-end, and order 60 kW from them. Then repeat 1.
              sep2 iec104 command {{{listeners["Stations:iec104:Listen"].Address}}} 201 60000

              # 3. Disconnect the whole fleet for a minute. Then repeat 1.
              {{{curl}}} {{{api}}}/controls --json '{"group": "{{{DemoFleet.Group}}}", "durationSeconds": 60, "modes": {"connect": false}}'

            One plant confirms every order and keeps none. To catch it, send an Emergency order in the console, and watch for half a minute.

            Ctrl+C stops the demo.
            """;
    }
}
