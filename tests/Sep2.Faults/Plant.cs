using Microsoft.Extensions.Logging.Abstractions;
using Sep2.Iec104;
using Sep2.Tunnel;

namespace Sep2.Faults;

/// <summary>A 104 plant that takes any number of connections, and notices when an older one commands after a newer one has.</summary>
internal sealed class Plant : IAsyncDisposable
{
    private readonly Lock _lock = new();
    private readonly SocketListener _listener;
    private int _connections;
    private int _commanding;

    public Plant() =>
        _listener = new(HostPort.Parse("127.0.0.1:0"), ServeAsync, TimeProvider.System, NullLogger.Instance);

    public object Link =>
        new
        {
            protocol = "iec104",
            address = $"{_listener.Address}",
            points = new { targetW = 2001 },
        };

    public double SetPoint { get; private set; }

    public int Commands { get; private set; }

    /// <summary>Commands from a node that another had taken over from.</summary>
    public int Rivalries { get; private set; }

    public ValueTask DisposeAsync() => _listener.DisposeAsync();

    private async Task ServeAsync(SocketConnection connection, CancellationToken stop)
    {
        await using var station = new ControlledStation(
            connection,
            new Handler(this, Interlocked.Increment(ref _connections)),
            new(),
            TimeProvider.System
        );
        await ((Task)station.Closed.WaitAsync(stop)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private sealed class Handler(Plant plant, int connection) : IStationHandler
    {
        public IReadOnlyCollection<CommonAddress> Stations { get; } = [new(1)];

        public ValueTask<IReadOnlyList<PointValue>?> InterrogateAsync(
            CommonAddress station,
            int group,
            CancellationToken cancel
        ) => new([]);

        public ValueTask<PointValue?> ReadAsync(
            CommonAddress station,
            ObjectAddress address,
            CancellationToken cancel
        ) => default;

        public Refusal? Check(CommonAddress station, Command command) => null;

        public ValueTask<CommandResult> ExecuteAsync(CommonAddress station, Command command, CancellationToken cancel)
        {
            lock (plant._lock)
            {
                plant.Rivalries += connection < plant._commanding ? 1 : 0;
                (plant._commanding, plant.SetPoint) = (Math.Max(plant._commanding, connection), command.Value);
                plant.Commands++;
            }

            return new(CommandResult.Done);
        }
    }
}
