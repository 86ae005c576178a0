using Sep2.Tls;

namespace Sep2.Tunnel.Tests;

public sealed class OverloadTests
{
    [Fact]
    public async Task Waiting_clients_take_turns_by_their_weight_after_work_that_has_begun()
    {
        var queue = Saturated(maxWaiting: 99, share: 99);
        var waiting = "aaaabbbbc"
            .Select(client => (Client: client, Turn: queue.EnterAsync(client, client == 'b' ? 2 : 1).AsTask()))
            .ToList();
        waiting.Add(('!', queue.EnterAheadAsync().AsTask()));

        var order = "";
        while (waiting.Count > 0)
        {
            queue.Leave();
            var next = await Task.WhenAny(waiting.Select(one => one.Turn));
            order += waiting.Single(one => one.Turn == next).Client;
            waiting.RemoveAll(one => one.Turn == next);
        }

        Assert.Equal("!abbcabbaa", order);
        Assert.False(queue.TryEnter());
        queue.Leave();
        Assert.True(queue.TryEnter());
    }

    [Fact]
    public async Task A_lone_client_has_the_whole_queue_and_gives_way_to_a_second()
    {
        var queue = Saturated(maxWaiting: 4, share: 2);
        var lone = Enumerable.Range(0, 4).Select(_ => queue.EnterAsync('a').AsTask()).ToList();
        Assert.DoesNotContain(lone, turn => turn.IsCompleted);
        Assert.Equal(Admission.Busy, await queue.EnterAsync('a'));

        var second = queue.EnterAsync('b').AsTask();

        Assert.Equal((Admission.OverShare, Admission.OverShare), (await lone[^1], await queue.EnterAsync('a')));
        queue.Leave();
        queue.Leave();
        Assert.Equal((Admission.Admitted, Admission.Admitted), (await lone[0], await second));
    }

    [Fact]
    public async Task A_queue_that_is_full_of_equals_keeps_them_and_refuses_the_newcomer()
    {
        var queue = Saturated(maxWaiting: 2, share: 2);
        Task[] waiting = [queue.EnterAsync('a').AsTask(), queue.EnterAsync('b').AsTask()];

        Assert.Equal(Admission.Busy, await queue.EnterAsync('c'));
        Assert.DoesNotContain(waiting, turn => turn.IsCompleted);
    }

    [Fact]
    public void Room_is_made_at_the_cost_of_whoever_holds_the_most()
    {
        var (slots, evicted) = (new SlotPool<char>(3), new List<string>());
        IDisposable Take(string name) => slots.Take(name[0], () => evicted.Add(name));
        var (first, _, _, _) = (Take("a1"), Take("b1"), Take("b2"), Take("c1"));

        Assert.Null(slots.TryTake('d', () => evicted.Add("d1")));
        first.Dispose();
        Take("e1");
        Assert.Equal(["b1"], evicted);
        Take("f1");
        Assert.Equal(["b1", "b2"], evicted);
    }

    [Fact]
    public async Task A_hello_that_has_waited_ten_seconds_passes_its_turn_on_and_a_handshake_that_has_begun_does_not()
    {
        var (queue, clock) = (new FairSemaphore<System.Net.IPAddress>(1, 9, 9), TestPki.NewClock());
        using var turns = new HandshakeTurns(queue, System.Net.IPAddress.Loopback, Stream.Null, clock);
        Assert.True(queue.TryEnter());
        var (hello, begun) = (turns.EnterAsync(hasBegun: false).AsTask(), turns.EnterAsync(hasBegun: true).AsTask());
        clock.Advance(TimeSpan.FromSeconds(10));

        queue.Leave();
        await begun;
        turns.Leave();

        Assert.Equal(TlsFailure.Busy, (await Assert.ThrowsAsync<TlsException>(() => hello)).Failure);
        Assert.True(queue.TryEnter());
    }

    private static FairSemaphore<char> Saturated(int maxWaiting, int share)
    {
        var queue = new FairSemaphore<char>(1, maxWaiting, share);
        Assert.True(queue.TryEnter());
        return queue;
    }
}
