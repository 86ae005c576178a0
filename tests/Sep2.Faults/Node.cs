using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Http.Json;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using Sep2.Pki;

namespace Sep2.Faults;

/// <summary><c>sep2 serve</c> in a process of its own, which keeps its ports from start to start.</summary>
/// <param name="database">Its way to each of the database's hosts. Under LiteDB there is none.</param>
internal sealed class Node(string folder, IReadOnlyList<Relay> database, Layout layout) : IDisposable
{
    public const string Token = "the-fault-harness-has-this-token-0123456789";

    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false })
    {
        Timeout = TimeSpan.FromSeconds(60),
    };
    private readonly (int Api, int Devices) _ports = (Host.FreePort(), Host.FreePort());
    private Process? _process;

    public Relay Database => database.Single();

    /// <summary>It has been cut off from the database, so it may turn polls away.</summary>
    public bool MayBeStale { get; set; }

    public int ProcessId => _process!.Id;

    /// <summary>It has said that it is ready, and has not been stopped since.</summary>
    public bool IsUp { get; private set; }

    public ConcurrentQueue<string> Log { get; } = [];

    private string ClockFile => Path.Combine(folder, "clock");

    public void Launch()
    {
        var start = new ProcessStartInfo(
            "dotnet",
            [
                Path.Combine(AppContext.BaseDirectory, "sep2.dll"),
                "serve",
                "--data",
                folder,
                $"--Admin:Listen=127.0.0.1:{_ports.Api}",
                "--Devices:Listen=127.0.0.1:0",
                "--Tunnels:default:Listen=127.0.0.1:0",
                $"--Devices:Proxy:Listen=127.0.0.1:{_ports.Devices}",
                "--Devices:Proxy:Networks:0=127.0.0.1/32",
                FeedAudience.Allowed,
                $"--Storage:StaleSeconds={layout.StaleSeconds}",
            ]
        )
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        var hosts = string.Join(',', database.Select(relay => $"127.0.0.1:{relay.Port}"));
        start.Environment["SEP2_Storage__Postgres"] = layout.Postgres ? $"Host={hosts};{ScratchPostgres.Login}" : null;

        // Several processes share few cores, so idle threads should not spin.
        start.Environment["DOTNET_ThreadPool_UnfairSemaphoreSpinLimit"] = "0";

        // Most nodes live for seconds, in which compiling their code a second time would take more CPU than it saves.
        start.Environment["DOTNET_TieredPGO"] = "0";
        start.Environment["DOTNET_TC_CallCountThreshold"] = "1000";
        if (layout.FalseClock)
        {
            StepClock(0);
            start.Environment["LD_PRELOAD"] = Directory
                .GetDirectories("/usr/lib", "*-linux-gnu")
                .Select(libraries => Path.Combine(libraries, "faketime/libfaketimeMT.so.1"))
                .FirstOrDefault(File.Exists)
                ?? throw new InvalidOperationException("libfaketime is not installed.");
            (
                start.Environment["FAKETIME_TIMESTAMP_FILE"],
                start.Environment["FAKETIME_CACHE_DURATION"],
                start.Environment["FAKETIME_DONT_FAKE_MONOTONIC"]
            ) = (ClockFile, "1", "1");
            start.Environment["FAKETIME_FORCE_MONOTONIC_FIX"] = "0";
        }

        _process?.Dispose();
        _process = Process.Start(start)!;
        _process.OutputDataReceived += Note;
        _process.ErrorDataReceived += Note;
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public async Task<TimeSpan> StartAsync()
    {
        Launch();
        var took = await Checks.UntilAsync("a node is ready", () => IsUp || _process!.HasExited);
        Checks.Require(IsUp, "A node did not start.");
        return took;
    }

    /// <summary>SIGKILL: nothing of ours runs any more.</summary>
    public void Kill()
    {
        _process?.Kill();
        _process?.WaitForExit();
        IsUp = false;
    }

    /// <returns>Its exit code.</returns>
    public async Task<int> TerminateAsync()
    {
        await Host.SignalAsync(ProcessId, "TERM");
        await _process!.WaitForExitAsync();
        IsUp = false;
        return _process.ExitCode;
    }

    public void StepClock(int seconds)
    {
        File.WriteAllText(ClockFile + ".new", $"{seconds:+0;-0}");
        File.Move(ClockFile + ".new", ClockFile, overwrite: true);
    }

    public async Task<bool> IsHealthyAsync()
    {
        using var response = await _http.GetAsync(new Uri($"http://127.0.0.1:{_ports.Api}/healthz"));
        return response.IsSuccessStatusCode;
    }

    /// <summary>Whether a TCP balancer would send a device here.</summary>
    public async Task<bool> AcceptsDevicesAsync()
    {
        try
        {
            using var device = new TcpClient();
            await device.ConnectAsync(IPAddress.Loopback, _ports.Devices);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    /// <param name="body">It is sent as JSON, unless it is <see cref="HttpContent"/>.</param>
    public Task<HttpResponseMessage> ApiAsync(HttpMethod method, string path, object? body = null) =>
        _http.SendAsync(
            new(method, $"http://127.0.0.1:{_ports.Api}/api/v1{path}")
            {
                Headers = { Authorization = new("Bearer", Token) },
                Content = body as HttpContent ?? (body is null ? null : JsonContent.Create(body)),
            }
        );

    public async Task<JsonNode> GetAsync(string path) => await JsonOfAsync(await ApiAsync(HttpMethod.Get, path));

    public async Task<JsonNode> PostAsync(string path, object body) =>
        await JsonOfAsync(await ApiAsync(HttpMethod.Post, path, body));

    /// <summary>All pages of a list.</summary>
    public async Task<List<JsonNode>> ItemsAsync(string path, string query = "")
    {
        var items = new List<JsonNode>();
        for (string? cursor = ""; cursor is not null; )
        {
            var page = await GetAsync($"{path}?limit=1000{query}{(cursor.Length > 0 ? $"&cursor={cursor}" : "")}");
            items.AddRange(page["items"]!.AsArray().Select(item => item!));
            cursor = (string?)page["next"];
        }

        return items;
    }

    /// <summary>A 2030.5 request, through the proxies' port, which spares a handshake.</summary>
    public Task<HttpResponseMessage> Sep2Async(Certificate client, string href, string? xml = null) =>
        _http.SendAsync(
            new(xml is null ? HttpMethod.Get : HttpMethod.Post, $"http://127.0.0.1:{_ports.Devices}{href}")
            {
                Headers = { { "Client-Cert", $":{Convert.ToBase64String(client.Der.Span)}:" } },
                Content = xml is null ? null : new StringContent(xml, null, "application/sep+xml"),
            }
        );

    public void Dispose()
    {
        Kill();
        _process?.Dispose();
        _http.Dispose();
        foreach (var relay in database)
        {
            relay.Dispose();
        }
    }

    private static async Task<JsonNode> JsonOfAsync(HttpResponseMessage response)
    {
        using (response)
        {
            var text = await response.Content.ReadAsStringAsync();
            Checks.Require(response.IsSuccessStatusCode, $"{response.RequestMessage!.RequestUri} gave {text}");
            return JsonNode.Parse(text)!;
        }
    }

    private void Note(object sender, DataReceivedEventArgs line)
    {
        Log.Enqueue(line.Data ?? "");
        IsUp |= line.Data?.Contains("Ready,", StringComparison.Ordinal) == true;
    }
}
