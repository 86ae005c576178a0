using System.IO.Pipelines;

namespace Sep2.Stations;

/// <summary>Shows one <see cref="Plant"/> to masters in one protocol.</summary>
internal interface IStationProtocol
{
    /// <summary>As in the settings.</summary>
    string Name { get; }

    IReadOnlyList<PointRow> Points { get; }

    Action<Stream>? WriteIcd => null;

    /// <summary>Does what needs no master, until the server stops.</summary>
    Task RunAsync(CancellationToken stop) => Task.CompletedTask;

    /// <summary>Serves one master until it leaves or <paramref name="stop"/> is cancelled.</summary>
    /// <returns>Why the connection ended.</returns>
    Task<string> ServeAsync(IDuplexPipe pipe, Master master, CancellationToken stop);
}

/// <param name="Name">Names one connection, as an actor in the audit trail.</param>
/// <param name="Identity">The same without the port, so that a master that comes back is known.</param>
internal sealed record Master(string Name, string Identity)
{
    public System.Net.IPAddress? Address { get; init; }
}
