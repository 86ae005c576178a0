using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Sep2Server.Tests.Serving;

/// <summary>The real executable, on ports that the system chooses.</summary>
internal sealed partial class ServerProcess(Process process) : IDisposable
{
    public Process Process => process;

    /// <summary>By the setting, such as <c>Admin:Listen</c>.</summary>
    public Dictionary<string, string> Addresses { get; } = [];

    public static ServerProcess Launch(string data, params string[] settings) =>
        new(
            OutsideTool.Start(
                "dotnet",
                [
                    Path.Combine(AppContext.BaseDirectory, "sep2.dll"),
                    "serve",
                    "--data",
                    data,
                    "--Devices:Listen=127.0.0.1:0",
                    "--Admin:Listen=127.0.0.1:0",
                    "--Tunnels:default:Listen=127.0.0.1:0",
                    .. settings,
                ]
            )
        );

    public static async Task<ServerProcess> StartAsync(string data)
    {
        var server = Launch(data);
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

    /// <summary>SIGKILL: nothing of ours runs any more.</summary>
    public void Dispose()
    {
        process.Kill();
        process.WaitForExit();
    }

    [GeneratedRegex(@"(\S+:Listen): .*?(127\.0\.0\.1:\d+)")]
    private static partial Regex Listening();
}
