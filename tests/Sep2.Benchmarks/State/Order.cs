namespace Sep2.Benchmarks.State;

/// <summary>When an order was sent and when it was answered. Between those times, a device may or may not be served it.</summary>
internal sealed class Order
{
    public double Sent { get; private set; } = double.PositiveInfinity;

    public double Answered { get; private set; } = double.PositiveInfinity;

    /// <summary>Repeats a refused order, as a DERMS does, for up to a minute.</summary>
    public async Task GiveAsync(Tally tally, string what, Func<Task> send)
    {
        Sent = UnixTime.Now;
        async Task<Order> SendAsync()
        {
            await send();
            return this;
        }

        while (await tally.TryAsync(what, SendAsync) is null)
        {
            if (UnixTime.Now > Sent + 60)
            {
                throw new InvalidOperationException($"The server has refused {what} for a minute.");
            }

            await Task.Delay(TimeSpan.FromSeconds(1));
        }

        Answered = UnixTime.Now;
    }
}
