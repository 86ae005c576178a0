using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Sep2.Faults;

internal static class Host
{
    /// <summary>Below the range from which the system gives ports to outgoing connections, so that it is still free after a restart.</summary>
    public static int FreePort()
    {
        while (true)
        {
            try
            {
                using var probe = new TcpListener(IPAddress.Loopback, Random.Shared.Next(20_000, 32_000));
                probe.Start();
                return ((IPEndPoint)probe.LocalEndpoint).Port;
            }
            catch (SocketException)
            {
                // Taken.
            }
        }
    }

    /// <returns>Null where it succeeded, and otherwise what it said.</returns>
    public static async Task<string?> TryAsync(params string[] words)
    {
        using var process = Process.Start(
            new ProcessStartInfo(words[0], words[1..])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                WorkingDirectory = Path.GetTempPath(),
            }
        )!;
        var said = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return process.ExitCode == 0 ? null : string.Concat(said);
    }

    public static async Task RunAsync(params string[] words) =>
        _ = await TryAsync(words) is not { } said
            ? true
            : throw new InvalidOperationException($"{string.Join(' ', words)} failed: {said}");

    public static Task SignalAsync(int process, string signal) => RunAsync("sh", "-c", $"kill -{signal} {process}");
}
