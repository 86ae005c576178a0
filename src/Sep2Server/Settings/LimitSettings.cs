using System.Text.RegularExpressions;

namespace Sep2Server.Settings;

/// <summary>Bounds on the memory and the file descriptors that a fleet can take.</summary>
internal sealed partial class LimitSettings
{
    private const int DefaultConnections = 100_000;

    // For the store, and the links that the server dials.
    private const int SpareFiles = 1000;

    public int Handshakes { get; set; } = 4000;

    /// <summary>On the devices' port, and on the proxies'. Null takes as many as fit.</summary>
    public int? Connections { get; set; }

    public int Sessions { get; set; } = 200_000;

    /// <summary>On the API's port, and on that of the redirect.</summary>
    public int AdminConnections { get; set; } = 1000;

    public int DeviceConnections() =>
        Connections
        ?? (
            File.Exists("/proc/self/limits")
            && int.TryParse(OpenFiles().Match(File.ReadAllText("/proc/self/limits")).Groups[1].Value, out var files)
                ? Math.Min(DefaultConnections, Math.Max(files / 2, files - Handshakes - AdminConnections - SpareFiles))
                : DefaultConnections
        );

    public IEnumerable<string> Faults()
    {
        if (Handshakes < 1 || Connections < 1 || AdminConnections < 1 || Sessions < 0)
        {
            yield return "Limits:Handshakes, Limits:Connections and Limits:AdminConnections are at least 1, and Limits:Sessions at least 0.";
        }
    }

    [GeneratedRegex(@"Max open files\s+(\d+)")]
    private static partial Regex OpenFiles();
}
