using System.IO.Pipelines;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using Sep2.Iec61850;

namespace Sep2.Stations;

/// <summary>A group as an IED. All clients see the same one, since they share its schedules and report control blocks.</summary>
internal sealed class Iec61850Station : IStationProtocol, IDisposable
{
    private const int MaxUnaudited = 10_000;

    private readonly Channel<(string Peer, Transfer Transfer)> _transfers = Channel.CreateBounded<(string, Transfer)>(
        MaxUnaudited
    );
    private readonly SemaphoreSlim _turn = new(1);
    private readonly OrderPort _port;
    private readonly Iec61850StationOptions _options;
    private readonly PlantServer _server;
    private readonly OrderBook _book;
    private readonly Iec61850Monitor _monitor;
    private readonly ILogger _log;
    private int _unaudited;

    public Iec61850Station(OrderPort port, Iec61850StationOptions options, TimeProvider clock, ILogger log)
    {
        _port = port;
        _options = options;
        _book = new(port, options, clock);
        _log = log;
        _server = new(
            new()
            {
                Model = options.Model,
                OnSchedule = change => TakeAsync(change.Peer, change.Name, () => _book.TakeAsync(change)),
                OnSetting = change => TakeAsync(change.Peer, $"{change.Setting}", () => _book.TakeAsync(change)),
                Audit = QueueForAudit,
            },
            clock
        );
        _server.Set(new NamePlate("Sep2Server", $"group {options.Group}"));
        _monitor = new(port.Plant, options, _server);
    }

    public string Name => "iec61850";

    public IReadOnlyList<PointRow> Points =>
        field ??= [.. _monitor.Rows().Where(row => !_options.ReadOnly || row.Direction == "monitor")];

    public Action<Stream>? WriteIcd => _options.Model.WriteIcd;

    // Buffered reports need their values while no client is there.
    public Task RunAsync(CancellationToken stop) => Task.WhenAll(WatchAsync(stop), AuditAsync(stop));

    public async Task<string> ServeAsync(IDuplexPipe pipe, Master master, CancellationToken stop)
    {
        try
        {
            await RefreshAsync();
            await _server.ServeAsync(pipe, master.Identity, _options.ReadOnly, stop);
            return stop.IsCancellationRequested ? "The server is stopping." : "The client has left.";
        }
        catch (Exception failure) when (failure is AssociationException or OperationCanceledException)
        {
            return failure.Message;
        }
    }

    public void Dispose() => _server.Dispose();

    private void QueueForAudit(string peer, Transfer transfer)
    {
        if (!_transfers.Writer.TryWrite((peer, transfer)))
        {
            Interlocked.Increment(ref _unaudited);
        }
    }

    private async Task TakeAsync(string peer, string what, Func<Task<string?>> order)
    {
        await _turn.WaitAsync();
        try
        {
            if (await order() is { } refusal)
            {
                _log.Refused(_options.Name, what, peer, refusal);
                throw new RefusedException(refusal);
            }

            _monitor.ShowRatings(_book.Orders.WMax);
        }
        finally
        {
            _turn.Release();
        }
    }

    private async Task WatchAsync(CancellationToken stop)
    {
        using var watch = _port.Plant.Watch();
        do
        {
            await RefreshAsync();
        } while (await watch.WaitAsync(stop));
    }

    private async Task RefreshAsync()
    {
        await _turn.WaitAsync();
        try
        {
            foreach (var lost in _book.Load() ? _server.Restore(_book.Orders.Schedules) : [])
            {
                _log.ScheduleLost(_options.Name, lost.Name);
            }

            if (await _book.RenewAsync(_monitor.ShowRatings(_book.Orders.WMax)) is { } failure)
            {
                _log.Refused(_options.Name, "the renewal of its schedules", "the server", failure);
            }

            await _monitor.ShowTotalsAsync();
        }
        catch (StoreException)
        {
            _monitor.Show(null);
        }
        finally
        {
            _turn.Release();
        }
    }

    private async Task AuditAsync(CancellationToken stop)
    {
        using var registration = stop.Register(() => _transfers.Writer.TryComplete());
        while (await _transfers.Reader.WaitToReadAsync(CancellationToken.None))
        {
            List<Task> entries = [];
            while (entries.Count < MaxUnaudited && _transfers.Reader.TryRead(out var next))
            {
                entries.Add(
                    _port.AuditAsync(
                        next.Peer,
                        next.Transfer.IsRoutine ? "station.summary" : "station.transfer",
                        next.Transfer.Describe(next.Peer, $"station {_options.Name}")
                    )
                );
            }

            await Task.WhenAll(entries);
            if (Interlocked.Exchange(ref _unaudited, 0) is > 0 and var lost)
            {
                await _port.AuditAsync(
                    AuditTrail.Server,
                    "station.summary",
                    $"station {_options.Name}: {lost} transfers came too fast to be listed"
                );
            }
        }
    }
}
