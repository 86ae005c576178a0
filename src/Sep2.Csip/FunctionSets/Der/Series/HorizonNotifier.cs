using Microsoft.Extensions.Hosting;

namespace Sep2.Csip;

/// <summary>Tells subscribers of the events that come within the horizon as time passes, which no commit announces.</summary>
internal sealed class HorizonNotifier(
    SeriesIndex seriesIndex,
    SubscriptionIndex subscriptionIndex,
    NotificationSender sender,
    TimeProvider clock
) : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(SeriesPublications.Step, clock);
        try
        {
            while (await timer.WaitForNextTickAsync(stoppingToken))
            {
                if (subscriptionIndex.All.Count > 0)
                {
                    sender.Check(seriesIndex.Devices.SelectMany(entry => subscriptionIndex.About(entry.Key)));
                }
            }
        }
        catch (OperationCanceledException) when (stoppingToken.IsCancellationRequested)
        {
            // The server is stopping.
        }
    }
}
