namespace Sep2.Fleet;

/// <summary>Cuts a window wherever an order starts or ends, and resolves one part after the other.</summary>
internal sealed class TimeWalk
{
    private readonly DeviceTraits _device;
    private readonly Interval _window;

    // The last is the next to start.
    private readonly List<Entrant> _waiting = [];

    // Best first. A claim stays the same object while its order runs, since it remembers having been given up.
    private readonly List<Entrant> _running = [];
    private readonly List<Claim> _claims = [];
    private DateTimeOffset _time;

    public TimeWalk(IEnumerable<Order> orders, DeviceTraits device, Interval window)
    {
        (_device, _window, _time) = (device, window, window.Start);
        foreach (var order in orders)
        {
            if (!order.Interval.IsEmpty && order.Interval.Start < window.End)
            {
                _waiting.Add(new(order, _waiting.Count));

                // What happened to such an order before the window decides whether it still applies.
                _time = order.Resumption == Resumption.Always ? _time : Times.Min(_time, order.Interval.Start);
            }
        }

        _waiting.Sort((one, other) => other.Order.Interval.Start.CompareTo(one.Order.Interval.Start));
    }

    /// <returns>Null at the end of the window.</returns>
    public (Interval Interval, Resolution Resolution)? Next()
    {
        while (_time < _window.End)
        {
            var interval = new Interval(_time, UpdateRunning());
            var resolution = new Resolution(_claims, _device, interval);
            _time = interval.End;
            if (interval.Start >= _window.Start)
            {
                return (interval, resolution);
            }
        }

        return null;
    }

    /// <returns>When the orders that run next change.</returns>
    private DateTimeOffset UpdateRunning()
    {
        for (; _waiting is [.., var next] && next.Order.Interval.Start <= _time; _waiting.RemoveAt(_waiting.Count - 1))
        {
            if (next.Order.Interval.End > _time)
            {
                _running.Insert(~_running.BinarySearch(next), next);
            }
        }

        var end = _time < _window.Start ? _window.Start : _window.End;
        end = _waiting is [.., var coming] ? Times.Min(end, coming.Order.Interval.Start) : end;
        _claims.Clear();
        var stillRunning = 0;
        for (var index = 0; index < _running.Count; index++)
        {
            if (_running[index] is var entrant && entrant.Order.Interval.End > _time)
            {
                _running[stillRunning++] = entrant;
                _claims.AddRange(entrant.ClaimsOn(_device));
                end = Times.Min(end, entrant.Order.Interval.End);
            }
        }

        _running.RemoveRange(stillRunning, _running.Count - stillRunning);
        return end;
    }

    /// <param name="place">Of two orders with one rank, the one that was given first goes first.</param>
    private sealed class Entrant(Order order, int place) : IComparable<Entrant>
    {
        private readonly int _place = place;
        private Claim[]? _claims;

        public Order Order => order;

        public int CompareTo(Entrant? other) =>
            Rank.BestFirst.Compare(order.Rank, other!.Order.Rank) is not 0 and var byRank
                ? byRank
                : _place - other._place;

        public ReadOnlySpan<Claim> ClaimsOn(DeviceTraits device)
        {
            if (_claims is null)
            {
                _claims = new Claim[order.Modes.Settings.Length];
                for (var index = 0; index < _claims.Length; index++)
                {
                    _claims[index] = new(order, order.Modes.Settings[index], device);
                }
            }

            return _claims;
        }
    }
}
