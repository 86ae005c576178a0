using Microsoft.Extensions.Time.Testing;
using Sep2.Admin;

namespace Sep2Server.Tests.Operating;

public sealed class WarmUpTests
{
    [Fact]
    public async Task A_slow_first_run_goes_on_alone_and_a_failed_one_is_tried_again()
    {
        var (clock, slow, runs) = (new FakeTimeProvider(), new TaskCompletionSource<string>(), 0);
        var warmUp = new WarmUp<string>(clock);
        Task<string> WorkAsync() =>
            Interlocked.Increment(ref runs) switch
            {
                1 => throw new IOException(),
                2 => slow.Task,
                _ => Task.FromResult("fresh"),
            };
        await Assert.ThrowsAsync<IOException>(() => warmUp.RunAsync(WorkAsync));

        var impatient = warmUp.RunAsync(WorkAsync);
        clock.Advance(TimeSpan.FromSeconds(2));
        Assert.Null(await impatient);

        var patient = warmUp.RunAsync(WorkAsync);
        slow.SetResult("first");
        Assert.Equal(("first", "fresh"), (await patient, await warmUp.RunAsync(WorkAsync)));
    }
}
