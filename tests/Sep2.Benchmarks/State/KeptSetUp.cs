using System.Diagnostics;
using System.Text.Json;
using Sep2.Pki;

namespace Sep2.Benchmarks.State;

/// <summary>A commissioned fleet in a folder: the server's data, the clients' certificates, and the links that they have learnt.</summary>
internal sealed class KeptSetUp(string folder)
{
    private string Data => Path.Combine(folder, "data");

    private string Clients => Path.Combine(folder, "clients");

    private string Backup => Path.Combine(folder, "postgres.sep2");

    // It is written last, so a folder without it is not used.
    private string LinksFile => Path.Combine(folder, "links.json");

    public bool Exists => File.Exists(LinksFile);

    public string Folder => folder;

    /// <summary>Null unless <c>SEP2_BENCHMARK_KEEP</c> names a folder. Each engine and size has its own below that.</summary>
    public static KeptSetUp? FromVariable(string engine, Workload workload) =>
        Environment.GetEnvironmentVariable("SEP2_BENCHMARK_KEEP") is { Length: > 0 } root
            ? new(Path.Combine(root, $"{engine}-{workload.Sites}"))
            : null;

    /// <summary>The server must not be running.</summary>
    public async Task SaveAsync(OwnServer own, StateFleet fleet, Dictionary<string, Credential> credentials)
    {
        ServerProcess.CopyFolder(own.Server.Folder, Data);
        if (own.Schema is { } schema)
        {
            await RunAsync("backup", Backup, "--force", "--data", own.Server.Folder, schema.Setting);
        }

        Credentials.Save(credentials, Clients);
        var links = new Links(
            fleet.Links,
            [.. fleet.Listeners.Select(listener => listener.Port)],
            [.. fleet.Sites.Select(site => site.Links)]
        );
        await File.WriteAllBytesAsync(LinksFile, JsonSerializer.SerializeToUtf8Bytes(links));
    }

    /// <summary>The server works on a copy, so each run starts from the same state.</summary>
    public async Task FillAsync(string data, BenchmarkSchema? schema)
    {
        ServerProcess.CopyFolder(Data, data);
        if (schema is not null)
        {
            await RunAsync("restore", Backup, "--data", data, schema.Setting);
        }
    }

    public StateFleet LoadFleet(Workload workload, OwnServer own)
    {
        var links = JsonSerializer.Deserialize<Links>(File.ReadAllBytes(LinksFile))!;
        var fleet = new StateFleet(workload, own, Credentials.Load(Clients)) { Links = links.Server };
        foreach (var site in fleet.Sites)
        {
            site.Links = links.Sites[site.Number];
        }

        fleet.Listen(links.ListenerPorts);
        return fleet;
    }

    private static async Task RunAsync(params string[] arguments)
    {
        using var command = Process.Start(
            new ProcessStartInfo(ServerProcess.OwnProgram, arguments) { RedirectStandardError = true }
        )!;
        var errors = await command.StandardError.ReadToEndAsync();
        await command.WaitForExitAsync();
        if (command.ExitCode != 0)
        {
            throw new InvalidOperationException($"sep2 {arguments[0]} failed: {errors}");
        }
    }

    private sealed record Links(ServerLinks Server, int[] ListenerPorts, SiteLinks[] Sites);
}
