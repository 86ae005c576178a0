using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Sep2.Pki;

namespace Sep2.Admin;

/// <summary>Keeps the server in step with its PKI folder, and brings what happens there into the log and the audit trail.</summary>
internal sealed partial class PkiWatch(
    LiveTrust trust,
    DeviceIndex deviceIndex,
    BarredDevices barredDevices,
    FleetWriter writer,
    AuditWriter audit,
    TimeProvider clock,
    ILogger<PkiWatch> log
) : BackgroundService
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Reminder = TimeSpan.FromHours(1);

    private readonly SemaphoreSlim _turn = new(1);
    private readonly Dictionary<PkiAlarm, long> _raised = [];
    private string? _auditFault;

    /// <summary>Once this returns, a change to the folder is in force and audited.</summary>
    public async Task SyncAsync()
    {
        trust.Reload().ToList().ForEach(name => LogReloaded(log, name));
        await _turn.WaitAsync();
        try
        {
            ShutOutBarredDevices();
            await trust.Folder.Audit.DrainAsync(CommitAsync);
            await AnnounceAsync(trust.Alarms());
            _auditFault = null;
        }
        catch (Exception e) when (e is StoreException or FleetException or IOException or UnauthorizedAccessException)
        {
            if (Interlocked.Exchange(ref _auditFault, e.Message) is null)
            {
                LogNotAudited(log, e.Message);
            }
        }
        finally
        {
            _turn.Release();
        }
    }

    public override void Dispose()
    {
        base.Dispose();
        _turn.Dispose();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var (wake, syncing) = (new Wake(), Task.CompletedTask);
        using var timer = clock.CreateTimer(_ => wake.Set(), null, Period, Timeout.InfiniteTimeSpan);
        try
        {
            do
            {
                timer.Change(Period, Timeout.InfiniteTimeSpan);
                if (syncing.IsCompleted)
                {
                    await syncing;
                    syncing = SyncAsync();
                }
                else
                {
                    // A slow store holds up the audit, and must not hold up a revocation.
                    trust.Reload().ToList().ForEach(name => LogReloaded(log, name));
                    _ = syncing.ContinueWith(_ => wake.Set(), TaskScheduler.Default);
                }
            } while (await wake.WaitAsync(stoppingToken));
        }
        finally
        {
            await syncing;
        }
    }

    private void ShutOutBarredDevices()
    {
        try
        {
            barredDevices.Sync();
        }
        catch (PkiException damage)
        {
            LogAlarm(log, "issuance log", damage.Message);
        }
    }

    private async Task CommitAsync(IReadOnlyList<PkiAction> actions)
    {
        // A commit has one actor.
        for (var at = 0; at < actions.Count; )
        {
            var run = actions.Skip(at).TakeWhile(action => action.Actor == actions[at].Actor).ToList();
            await writer.CommitAsync(run[0].Actor, change => run.ForEach(action => change.Audit(EntryFor(action))));
            at += run.Count;
        }
    }

    private AuditEntry EntryFor(PkiAction action) =>
        new(action.Action, $"{action.Detail}; done at {action.Time.Rfc3339()}")
        {
            Device = action.Lfdi is { } lfdi ? deviceIndex.FindByLfdi(new(lfdi))?.Device.Id : null,
        };

    private async Task AnnounceAsync(IReadOnlyList<PkiAlarm> alarms)
    {
        foreach (
            var alarm in alarms.Where(alarm =>
                !_raised.TryGetValue(alarm, out var logged) || clock.GetElapsedTime(logged) >= Reminder
            )
        )
        {
            var isNew = !_raised.ContainsKey(alarm);
            _raised[alarm] = clock.GetTimestamp();
            LogAlarm(log, alarm.Subject, alarm.Cause);
            if (isNew)
            {
                await audit.WriteAsync(AuditTrail.Server, new("alarm.raised", $"{alarm.Subject}: {alarm.Cause}"));
            }
        }

        foreach (var gone in _raised.Keys.Except(alarms).ToList())
        {
            _raised.Remove(gone);
            if (alarms.All(alarm => alarm.Subject != gone.Subject))
            {
                await audit.WriteAsync(AuditTrail.Server, new("alarm.cleared", gone.Subject));
            }
        }
    }

    [LoggerMessage(9001, LogLevel.Information, "Reloaded {Subject}")]
    private static partial void LogReloaded(ILogger log, string subject);

    [LoggerMessage(9002, LogLevel.Warning, "Alarm: {Subject}: {Cause}")]
    private static partial void LogAlarm(ILogger log, string subject, string cause);

    [LoggerMessage(9003, LogLevel.Error, "Actions on the PKI wait for the audit trail: {Cause}")]
    private static partial void LogNotAudited(ILogger log, string cause);
}
