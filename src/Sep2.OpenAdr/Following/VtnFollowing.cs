using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Sep2.OpenAdr;

/// <summary>Runs each VTN's tasks side by side, so that neither a slow VTN nor a large report delays an order.</summary>
internal sealed class VtnFollowing(
    VtnFollowers followers,
    IFleetStore store,
    IOwnership ownership,
    IHostApplicationLifetime lifetime,
    TimeProvider clock,
    ILogger<VtnFollower> log
) : BackgroundService
{
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // A VTN calls the webhook as it takes the subscription, so the ports must be open by then.
        var started = new Wake();
        using var registration = lifetime.ApplicationStarted.Register(started.Set);
        await started.WaitAsync(stoppingToken);
        await Task.WhenAll(followers.All.Select(follower => RunAsync(follower, stoppingToken)));
    }

    private Task RunAsync(VtnFollower follower, CancellationToken stop)
    {
        var ordersWanted = new Wake();
        async Task PollAsync()
        {
            var started = clock.GetTimestamp();
            await store.CatchUpAsync();
            await follower.PollAsync(stop);
            ordersWanted.Set();

            // However many webhooks arrive, a VTN is polled once a second at most.
            if (Second - clock.GetElapsedTime(started) is { Ticks: > 0 } rest)
            {
                await Task.Delay(rest, clock, stop);
            }
        }

        ownership.Changed += follower.PollWanted.Set;
        return Task.WhenAll(
            RepeatAsync(follower, VtnTask.Polling, follower.PollWanted, follower.Options.PollPeriod, PollAsync, stop),
            RepeatAsync(follower, VtnTask.Ordering, ordersWanted, Second, follower.OrderAsync, stop),
            RepeatAsync(follower, VtnTask.Reporting, new(), 2 * Second, () => follower.ReportAsync(stop), stop)
        );
    }

    private async Task RepeatAsync(
        VtnFollower follower,
        VtnTask task,
        Wake wake,
        TimeSpan period,
        Func<Task> work,
        CancellationToken stop
    )
    {
        using var timer = clock.CreateTimer(_ => wake.Set(), null, TimeSpan.Zero, period);
        while (await wake.WaitAsync(stop))
        {
            try
            {
                await AttemptAsync(follower, task, work, stop);
            }
            catch (StoreException)
            {
                // The store reports its own faults, and the next round tries again.
            }
        }
    }

    private async Task AttemptAsync(VtnFollower follower, VtnTask task, Func<Task> work, CancellationToken stop)
    {
        try
        {
            await work();
        }
        catch (Exception failure) when (failure is not StoreException && !stop.IsCancellationRequested)
        {
            log.Crashed(failure, follower.Options.Vtn, task);
            await follower.Contact.NoteAsync(task, "The server has failed unexpectedly. Its log has the details.");
            await Task.Delay(follower.Options.PollPeriod, clock, stop);
        }
    }
}
