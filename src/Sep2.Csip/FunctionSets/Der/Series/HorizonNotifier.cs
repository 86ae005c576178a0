using Microsoft.Extensions.Hosting;

namespace Sep2.Csip;

/// <summary>
/// Tells subscribers of the events that come within the horizon as time passes, which no commit announces. Each revision
/// tells them too, so a series that is revised often enough needs nothing from here.
/// </summary>
internal sealed class HorizonNotifier(
    SeriesIndex seriesIndex,
    SubscriptionIndex subscriptionIndex,
    NotificationSender sender,
    EnvelopeOptions envelopes,
    TimeProvider clock
) : BackgroundService
{
    private readonly TimeSpan _period = new[] { SeriesPublications.Step, envelopes.Horizon / 20 }.Max();

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(SeriesPublications.Step, clock);
        try
        {
            var last = clock.GetUtcNow();
            while (await timer.WaitForNextTickAsync(stoppingToken))
            {
                var passed = (From: last, To: clock.GetUtcNow());
                last = passed.To;
                if (subscriptionIndex.All.Count > 0)
                {
                    var due = seriesIndex.Devices.Where(entry =>
                        PeriodAt(passed.From, entry) != PeriodAt(passed.To, entry)
                    );
                    sender.Check(due.SelectMany(entry => subscriptionIndex.About(entry.Key)));
                }
            }
        }
        catch (OperationCanceledException) when (stoppingToken.IsCancellationRequested)
        {
            // The server is stopping.
        }
    }

    /// <summary>How many whole periods lie between the device's last revision and the time.</summary>
    private long PeriodAt(DateTimeOffset time, DeviceEntry entry) =>
        (time - entry.Series.Select(series => series.Changed.Time).DefaultIfEmpty().Max()).Ticks / _period.Ticks;
}
