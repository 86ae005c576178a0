using Microsoft.Extensions.Time.Testing;
using Sep2.Admin;
using Sep2.Fleet;

namespace Sep2Server.Tests.HostedFiles;

public sealed class LatestAnswersTests
{
    [Fact]
    public async Task Refreshes_of_one_page_share_a_slow_reading_and_another_page_has_its_own()
    {
        var clock = new FakeTimeProvider();
        var latest = new LatestAnswers<string>(clock);
        var (large, small) = (Key.New(), Key.New());
        var slow = new TaskCompletionSource<string>();

        var first = latest.GetAsync(large, () => slow.Task);
        clock.Advance(TimeSpan.FromSeconds(1));
        Assert.Null(await first);
        Assert.Equal("small", await latest.GetAsync(small, () => Task.FromResult("small")));

        var second = latest.GetAsync(large, () => Task.FromResult("read again"));
        slow.SetResult("read once");
        Assert.Equal("read once", await second);
    }
}
