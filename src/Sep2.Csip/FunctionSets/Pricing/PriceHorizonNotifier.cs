using Microsoft.Extensions.Hosting;

namespace Sep2.Csip;

/// <summary>Tells subscribers of the prices that come within the horizon as time passes, which no commit announces.</summary>
internal sealed class PriceHorizonNotifier(
    TariffIndex tariffIndex,
    SubscriptionIndex subscriptionIndex,
    NotificationSender sender,
    TimeProvider clock
) : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Tariff.HorizonStep, clock);
        try
        {
            while (await timer.WaitForNextTickAsync(stoppingToken))
            {
                if (!tariffIndex.IsEmpty)
                {
                    sender.Check(subscriptionIndex.All.Where(IsAboutPrices));
                }
            }
        }
        catch (OperationCanceledException) when (stoppingToken.IsCancellationRequested)
        {
            // The server is stopping.
        }
    }

    private bool IsAboutPrices(Key subscription) =>
        subscriptionIndex
            .Find(subscription)
            ?.Resource.Contains($"/{PricingFunctionSet.Segment}/", StringComparison.Ordinal) == true;
}
