using System.Net.Http.Json;
using Sep2Server.Commands;

namespace Sep2Server.Tests.Field;

public sealed class DemoTests
{
    private static readonly string[] AnyPorts =
    [
        .. new[]
        {
            "Devices",
            "Admin",
            "Tunnels:default",
            "Stations:iec104",
            "Stations:iec61850",
            "Stations:dnp3",
        }.Select(section => $"--{section}:Listen=127.0.0.1:0"),
    ];

    [Fact]
    public async Task The_demo_brings_up_a_simulated_fleet_on_every_protocol_with_a_history_and_a_schedule()
    {
        using var folder = new TempFolder();
        using var demo = OutsideTool.Start(
            "dotnet",
            [Path.Combine(AppContext.BaseDirectory, "sep2.dll"), "demo", "--data", folder.Path, .. AnyPorts]
        );
        try
        {
            var printed = "";
            while (!printed.Contains("Ctrl+C", StringComparison.Ordinal))
            {
                printed +=
                    (
                        await demo.StandardOutput.ReadLineAsync()
                        ?? throw new InvalidOperationException(await demo.StandardError.ReadToEndAsync())
                    ) + "\n";
            }

            Assert.Contains("17 of 17 simulated devices are online", printed);
            Assert.Contains("demo-sep2-4 speaks 2030.5-2023, and is in demo-depot", printed);
            var api = printed
                .Split('\n')
                .Single(line => line.StartsWith("  API ", StringComparison.Ordinal))
                .Split(' ')[^1];
            using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
            http.DefaultRequestHeaders.Authorization = new(
                "Bearer",
                (await File.ReadAllTextAsync(folder["admin.token"])).Trim()
            );
            async Task<JsonArray> ItemsAsync(string path) =>
                (await http.GetFromJsonAsync<JsonObject>(api + path))!["items"]!.AsArray();

            var devices = await ItemsAsync("/devices");
            Assert.All(devices, device => Assert.True((bool)device!["simulated"]!));
            Assert.Equal(
                9,
                devices
                    .DistinctBy(device => ((string?)device!["link"]?["protocol"], device["link"]?["tunnel"] is null))
                    .Count()
            );
            Assert.InRange(
                (await ItemsAsync("/devices/demo-sunspec-2/readings?quantity=w&limit=1000")).Count,
                287,
                400
            );
            Assert.Equal("active", (string?)Assert.Single(await ItemsAsync("/schedules"))!["status"]);
            Assert.Equal(3, (await ItemsAsync("/stations")).Count);
            Assert.NotEmpty(await ItemsAsync("/devices/demo-sep2-2/envelope"));
            Assert.True((double)(await ItemsAsync("/devices/demo-iec104-2/readings?quantity=w"))[0]!["value"]! > 0);
            Assert.NotEmpty(await ItemsAsync("/tariffs/demo-prices/prices?limit=1"));
            Assert.Equal(600_000, (int?)Assert.Single(await ItemsAsync("/files"))!["size"]);
            Assert.Equal("active", (string?)Assert.Single(await ItemsAsync("/load-controls"))!["status"]);
            Assert.Equal("active", (string?)Assert.Single(await ItemsAsync("/messages"))!["status"]);
            Assert.Equal("demo-depot", (string?)Assert.Single(await ItemsAsync("/reservation-policies"))!["group"]);
        }
        finally
        {
            demo.Kill();
            await demo.WaitForExitAsync();
        }
    }

    [Fact]
    public async Task The_demo_refuses_a_folder_with_a_real_device()
    {
        await using var rig = await SocketRig.StartAsync();
        await rig.RegisterAsync("real-1");
        await rig.StopAsync();
        var error = new StringWriter();

        Assert.Equal(
            1,
            await Cli.RunAsync(
                [DemoCommand.Create()],
                ["demo", "--data", rig.Folder.Path, .. AnyPorts],
                new StringWriter(),
                error
            )
        );
        Assert.Contains("not simulated, such as 'real-1'", error.ToString());
    }
}
