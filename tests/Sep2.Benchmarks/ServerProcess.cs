using System.Diagnostics;
using System.Diagnostics.Tracing;
using System.Globalization;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Microsoft.Diagnostics.NETCore.Client;
using Sep2.Pki;
using Sep2.Tunnel;

namespace Sep2.Benchmarks;

/// <summary><c>sep2 serve</c> in a process of its own, so that its CPU and memory are measured apart from the load.</summary>
internal sealed class ServerProcess : IDisposable
{
    private static readonly JsonSerializerOptions Json = new()
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    private readonly HttpClient _api = new(new SocketsHttpHandler { UseProxy = false })
    {
        Timeout = TimeSpan.FromMinutes(10),
    };
    private readonly Dictionary<string, string> _addresses = [];
    private readonly string[] _settings;

    private readonly string _program;

    private ServerProcess(string program, string[] settings)
    {
        _program = program;
        _settings = settings;
        Pki = new(Folder, TimeProvider.System);
    }

    public static string OwnProgram => Path.Combine(AppContext.BaseDirectory, "sep2");

    public string Folder { get; } = Directory.CreateTempSubdirectory("sep2-benchmark-").FullName;

    public Process Process { get; private set; } = null!;

    public PkiFolder Pki { get; }

    /// <summary>Where gateways dial.</summary>
    public HostPort Endpoint => HostPort.Parse(AddressOf("Tunnels:default:Listen"));

    public static Task<ServerProcess> StartAsync(params string[] settings) => StartProgramAsync(OwnProgram, settings);

    /// <param name="fill">Gets the empty data folder before the server starts.</param>
    public static async Task<ServerProcess> StartFilledAsync(Func<string, Task> fill, params string[] settings)
    {
        var server = new ServerProcess(OwnProgram, settings);
        await fill(server.Folder);
        return await server.LaunchFirstAsync();
    }

    /// <param name="program">The <c>sep2</c> of this or another release.</param>
    public static Task<ServerProcess> StartProgramAsync(string program, params string[] settings) =>
        new ServerProcess(program, settings).LaunchFirstAsync();

    public static void CopyFolder(string from, string to)
    {
        foreach (var file in Directory.GetFiles(from, "*", SearchOption.AllDirectories))
        {
            var copy = Path.Combine(to, Path.GetRelativePath(from, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy, overwrite: true);
        }
    }

    /// <summary>Starts another node of its cluster, with the same settings, keys and token.</summary>
    public async Task<ServerProcess> StartBesideAsync()
    {
        var node = new ServerProcess(_program, _settings);
        CopyFolder(Folder, node.Folder);
        return await node.LaunchFirstAsync();
    }

    /// <summary>As the log gives it.</summary>
    public string AddressOf(string setting) => _addresses[$"{setting}:"];

    /// <param name="meanwhile">Has the folder to itself.</param>
    public async Task KillAndRestartAsync(Func<Task>? meanwhile = null)
    {
        Process.Kill();
        await Process.WaitForExitAsync();
        await (meanwhile?.Invoke() ?? Task.CompletedTask);
        Process.Dispose();
        await LaunchAsync();
    }

    /// <summary>Stops all generation with a binding control, whose id is <c>backstop</c>.</summary>
    public Task OrderBackstopAsync(int seconds) =>
        PostAsync(
            "controls",
            new
            {
                id = "backstop",
                fleet = true,
                binding = true,
                durationSeconds = seconds,
                modes = new { maxLimWPct = 0 },
            }
        );

    public async Task PostAsync(string route, object body)
    {
        using var content = JsonContent.Create(body, options: Json);
        await SendAsync(HttpMethod.Post, route, content);
    }

    public async Task ImportAsync(string csv)
    {
        using var content = new StringContent(csv, null, "text/csv");
        await SendAsync(HttpMethod.Post, "devices/import", content);
    }

    /// <param name="route">Below the API, or with a leading slash below the root.</param>
    public async Task<string> SendAsync(HttpMethod method, string route, HttpContent? content = null)
    {
        using var request = new HttpRequestMessage(method, new Uri(new Uri($"{AddressOf("Admin:Listen")}/"), route))
        {
            Content = content,
        };
        using var response = await _api.SendAsync(request);
        var answer = await response.Content.ReadAsStringAsync();
        return response.IsSuccessStatusCode
            ? answer
            : throw new InvalidOperationException($"{method} {route} got {(int)response.StatusCode}: {answer}");
    }

    /// <summary>Without the thread pool, which a load in this process may be filling.</summary>
    public void Post(string route, object? body)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, $"{AddressOf("Admin:Listen")}/{route}")
        {
            Content = body is null
                ? null
                : new StringContent(JsonSerializer.Serialize(body, Json), null, "application/json"),
        };
        using var response = _api.Send(request);
        response.EnsureSuccessStatusCode();
    }

    /// <summary>The values of a device's real power.</summary>
    public async Task<List<double>> ReadingsAsync(string device, DateTimeOffset from, TimeSpan length)
    {
        List<double> values = [];
        for (var cursor = ""; cursor is not null; )
        {
            var page = JsonNode.Parse(
                await SendAsync(
                    HttpMethod.Get,
                    $"devices/{device}/readings?quantity=w&limit=1000&from={from.UtcDateTime:s}Z&to={(from + length).UtcDateTime:s}Z{cursor}"
                )
            )!;
            values.AddRange(page["items"]!.AsArray().Select(item => (double)item!["value"]!));
            cursor = page["next"] is { } next ? $"&cursor={next}" : null;
        }

        return values;
    }

    public Task<Stream> OpenAsync(string route) => _api.GetStreamAsync(new Uri($"{AddressOf("Admin:Listen")}/{route}"));

    /// <summary>Makes it collect all of its garbage.</summary>
    public async Task CollectAsync()
    {
        const long GCHeapCollect = 0x800000;
        using var session = new DiagnosticsClient(Process.Id).StartEventPipeSession(
            new EventPipeProvider("Microsoft-Windows-DotNETRuntime", EventLevel.Informational, GCHeapCollect),
            requestRundown: false
        );
        await Task.WhenAll(session.EventStream.CopyToAsync(Stream.Null), session.StopAsync(default));
    }

    /// <summary>The sum of a metric over those of its lines that have the label.</summary>
    public async Task<double> MetricAsync(string name, string label = "") =>
        (await SendAsync(HttpMethod.Get, "/metrics"))
            .Split('\n')
            .Where(line =>
                line.StartsWith(name, StringComparison.Ordinal) && line.Contains(label, StringComparison.Ordinal)
            )
            .Select(line =>
                double.Parse(line[(line.LastIndexOf('}') + 1)..].Split(' ')[1], CultureInfo.InvariantCulture)
            )
            .DefaultIfEmpty(double.NaN)
            .Sum();

    /// <summary>What is left on the managed heap after a full collection.</summary>
    public async Task<double> HeapBytesAsync()
    {
        await CollectAsync();
        return await LastHeapBytesAsync();
    }

    /// <summary>What was on the managed heap after the last collection, with the garbage of the generations that it left out.</summary>
    public async Task<double> LastHeapBytesAsync() =>
        await MetricAsync("dotnet_gc_last_collection_heap_size")
        - await MetricAsync("dotnet_gc_last_collection_heap_fragmentation_size");

    public long StoreBytes() => new DirectoryInfo(Folder).EnumerateFiles("fleet*").Sum(file => file.Length);

    public long ResidentBytes()
    {
        Process.Refresh();
        return Process.WorkingSet64;
    }

    public void Dispose()
    {
        _api.Dispose();
        Process.Kill();
        Process.WaitForExit();
        Process.Dispose();
        Directory.Delete(Folder, recursive: true);
    }

    private async Task<ServerProcess> LaunchFirstAsync()
    {
        await LaunchAsync();
        _api.DefaultRequestHeaders.Authorization = new(
            "Bearer",
            File.ReadAllText(Path.Combine(Folder, "admin.token")).Trim()
        );
        return this;
    }

    private async Task LaunchAsync()
    {
        Process = Process.Start(
            new ProcessStartInfo(
                _program,
                [
                    "serve",
                    "--data",
                    Folder,
                    "--Devices:Listen=127.0.0.1:0",
                    "--Admin:Listen=127.0.0.1:0",
                    "--Tunnels:default:Listen=127.0.0.1:0",
                    .. _settings,
                ]
            )
            {
                RedirectStandardOutput = true,
            }
        )!;
        while (
            await Process.StandardOutput.ReadLineAsync() is { } line
            && !line.Contains("Ready", StringComparison.Ordinal)
        )
        {
            if (line.Split(' ', StringSplitOptions.RemoveEmptyEntries) is [_, _, var setting, .., var address])
            {
                _addresses[setting] = address;
            }
        }

        _ = Process.StandardOutput.BaseStream.CopyToAsync(Stream.Null);
    }
}
