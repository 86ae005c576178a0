using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Sep2Server.Tests.Serving;

/// <summary>The real executable, on ports that the system chooses.</summary>
internal sealed partial class ServerProcess(Process process) : IDisposable
{
    public Process Process => process;

    /// <summary>By the setting, such as <c>Admin:Listen</c>.</summary>
    public Dictionary<string, string> Addresses { get; } = [];

    public static ProcessStartInfo Command(params IEnumerable<string> arguments) =>
        new("dotnet", [Path.Combine(AppContext.BaseDirectory, "sep2.dll"), .. arguments]);

    public static ProcessStartInfo Serving(string data, params string[] settings) =>
        Command([
            "serve",
            "--data",
            data,
            "--Devices:Listen=127.0.0.1:0",
            "--Admin:Listen=127.0.0.1:0",
            "--Tunnels:default:Listen=127.0.0.1:0",
            .. settings,
        ]);

    public static ServerProcess Launch(string data, params string[] settings) =>
        new(OutsideTool.Start(Serving(data, settings)));

    public static Task<ServerProcess> StartAsync(string data) => StartAsync(Serving(data));

    public static async Task<ServerProcess> StartAsync(ProcessStartInfo serving)
    {
        var server = new ServerProcess(OutsideTool.Start(serving));
        while (await server.Process.StandardOutput.ReadLineAsync().WaitAsync(Api.Patience) is { } line)
        {
            if (line.Contains("Ready", StringComparison.Ordinal))
            {
                _ = server.Process.StandardOutput.ReadToEndAsync();
                return server;
            }

            if (Listening().Match(line) is { Success: true } match)
            {
                server.Addresses[match.Groups[1].Value] = match.Groups[2].Value;
            }
        }

        throw new InvalidOperationException(await server.Process.StandardError.ReadToEndAsync());
    }

    public HttpClient ClientOf(string setting, string scheme, SocketsHttpHandler handler)
    {
        handler.UseProxy = false;
        var invoker = new HttpMessageInvoker(handler);
        return new(new Rig.Redirect(() => (new($"{scheme}://{Addresses[setting]}"), invoker)));
    }

    /// <summary>SIGKILL: nothing of ours runs any more.</summary>
    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
    }

    [GeneratedRegex(@"(\S+:Listen): .*?(127\.0\.0\.1:\d+)")]
    private static partial Regex Listening();
}
