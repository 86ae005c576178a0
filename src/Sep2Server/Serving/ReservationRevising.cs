using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Sep2.Fleet;

namespace Sep2Server.Serving;

/// <summary>Runs the <see cref="ReservationReviser"/> at once when a commit bears on a reservation, and on all of them each minute.</summary>
internal sealed partial class ReservationRevising(
    ReservationReviser reviser,
    StoreFeed feed,
    IOwnership ownership,
    TimeProvider clock,
    ILogger<ReservationRevising> log
) : BackgroundService
{
    private static readonly TimeSpan Period = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(1);

    private readonly Wake _wake = new();

    [SuppressMessage(
        "Design",
        "CA1031",
        Justification = "One failed round must neither end the later ones nor go unreported."
    )]
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        feed.Applied += OnApplied;
        ownership.Changed += ReviseAll;
        using var timer = clock.CreateTimer(_ => ReviseAll(), null, TimeSpan.Zero, Period);
        while (await _wake.WaitAsync(stoppingToken))
        {
            try
            {
                await reviser.ReviseAsync();
            }
            catch (StoreException)
            {
                // The store reports its own faults.
                timer.Change(Retry, Period);
            }
            catch (Exception failure) when (!stoppingToken.IsCancellationRequested)
            {
                LogFailed(log, failure);
            }
        }
    }

    [LoggerMessage(
        5150,
        LogLevel.Error,
        "Revising the reservations has failed, and is tried again. Report this with the log."
    )]
    private static partial void LogFailed(ILogger log, Exception failure);

    private void OnApplied(Commit commit)
    {
        if (reviser.Note(commit))
        {
            _wake.Set();
        }
    }

    private void ReviseAll()
    {
        reviser.NoteAll();
        _wake.Set();
    }
}
