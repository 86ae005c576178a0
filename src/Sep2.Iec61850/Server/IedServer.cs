using System.IO.Pipelines;

namespace Sep2.Iec61850;

/// <summary>Serves a model to many clients: its values, data sets, reports and controls.</summary>
internal sealed class IedServer : IDisposable
{
    public const int MaxAssociations = 64;

    private readonly ValueStore _store;
    private readonly Dictionary<ObjectName, ReportControl> _reports;
    private readonly Lock _lock = new();
    private readonly ITimer _timer;
    private readonly long _started;
    private int _associations;

    public IedServer(IedModel model, IIedLogic logic, TimeProvider clock, int reportCapacity)
    {
        (Model, Logic, Clock, _started) = (model, logic, clock, clock.GetTimestamp());
        _store = new(model);
        DataSets = new(model);
        Controls = new(this);

        // Entries count on from the time, so that one from before a restart is never mistaken for a new one.
        var firstId = clock.GetUtcNow().ToUnixTimeMilliseconds() << 16;
        _reports = model.ReportControls.ToDictionary(
            name => name,
            name => new ReportControl(
                name,
                model.Find(name)!.Value,
                _store,
                new(reportCapacity, name.Constraint == "BR", firstId)
            )
        );
        _timer = clock.CreateTimer(_ => Update(_ => { }), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }

    public IedModel Model { get; }

    public IIedLogic Logic { get; }

    public TimeProvider Clock { get; }

    public ServedDataSets DataSets { get; }

    public ServedControls Controls { get; }

    /// <summary>Writes and controls of all clients take turns here, since their logic may wait for a disk.</summary>
    public SemaphoreSlim Turn { get; } = new(1);

    /// <summary>Guards the values, the data sets and the report control blocks.</summary>
    public Lock.Scope Enter() => _lock.EnterScope();

    private Moment Now => new(Clock.GetUtcNow(), Clock.GetElapsedTime(_started));

    public async Task ServeAsync(IDuplexPipe transport, Peer peer, OsiAddress? address, CancellationToken cancel)
    {
        try
        {
            if (Interlocked.Increment(ref _associations) > MaxAssociations)
            {
                throw new AssociationException($"{MaxAssociations} clients are connected already");
            }

            await ServedAssociation.RunAsync(this, transport, peer, address, cancel);
        }
        finally
        {
            Interlocked.Decrement(ref _associations);
            Update(_ =>
            {
                peer.IsGone = true;
                foreach (var block in _reports.Values)
                {
                    block.Release(peer, Now);
                }
            });
            peer.Log.Flush();
        }
    }

    public MmsValue Get(Slot slot)
    {
        using var scope = Enter();
        return _store.Get(slot);
    }

    public MmsValue? Get(ObjectName name) => Model.Find(name) is { } slot ? Get(slot) : null;

    /// <summary>Changes values as one event: a reader sees all or none, and a report has each value with its own quality and time.</summary>
    public void Update(Action<ValueStore> change)
    {
        using var scope = Enter();
        change(_store);
        var (now, next) = (Now, (TimeSpan?)null);
        foreach (var block in _reports.Values)
        {
            block.Observe(_store.Changes, now);
            block.Tick(now);
            next = next < block.NextDue ? next : block.NextDue ?? next;
        }

        _store.Changes.Clear();
        _timer.Change(
            next is { } due ? Timers.Delay(due - now.Elapsed) : Timeout.InfiniteTimeSpan,
            Timeout.InfiniteTimeSpan
        );
    }

    public Refusal? WriteReportControl(ObjectName name, MmsValue value, Peer peer)
    {
        Refusal? refusal = Refusal.NotWritable;
        if (_reports.TryGetValue(name.Parent, out var block))
        {
            Update(_ => refusal = block.Write(name.Last, value, peer, DataSets, Now));
        }

        return refusal;
    }

    public bool IsReported(ObjectName dataSet) => _reports.Values.Any(block => block.Uses(dataSet));

    /// <summary>The next report of each block that has one for this peer.</summary>
    public List<InformationReport> TakeReports(Peer peer)
    {
        using var scope = Enter();
        return [.. _reports.Values.SelectMany(block => block.Take(peer, peer.PduSize) ?? [])];
    }

    public void Dispose() => _timer.Dispose();
}
