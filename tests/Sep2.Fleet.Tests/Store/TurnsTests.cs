using Sep2.Storage;

namespace Sep2.Fleet.Tests.Store;

public sealed class TurnsTests
{
    [Fact]
    public async Task An_order_goes_before_all_jobs_that_were_waiting()
    {
        var turns = new Turns();
        var done = new List<string>();
        bool Do(string name)
        {
            done.Add(name);
            return true;
        }

        var order = new Thread(() => turns.Run(() => Do("order"), isOrder: true));
        var jobs = turns.Run(() =>
        {
            var queued = Enumerable.Range(0, 100).Select(_ => turns.ReadAsync(() => Do("read"))).ToList();
            order.Start();
            SpinWait.SpinUntil(turns.IsOrderWaiting);
            return queued;
        });
        await Task.WhenAll(jobs);
        await turns.StopAsync();

        Assert.Equal(["order", .. Enumerable.Repeat("read", 100)], done);
    }
}
