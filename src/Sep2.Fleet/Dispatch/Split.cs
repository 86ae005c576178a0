namespace Sep2.Fleet;

/// <summary>What one member can take in the direction of a total.</summary>
/// <param name="CapW">A magnitude in whole watts.</param>
/// <param name="Merit">Lower is loaded first. Members of equal merit share pro rata by weight.</param>
internal readonly record struct Room(long CapW, long Weight, int Merit);

/// <summary>Splits totals over a fixed number of rooms. It sorts them again only when one has changed.</summary>
internal sealed class Split(int count)
{
    private readonly Room[] _rooms = new Room[count];
    private readonly Place[] _order = new Place[count];
    private readonly long[] _shares = new long[count];
    private int _openCount;
    private bool _isSorted;

    public void SetRoom(int member, Room room)
    {
        ref var known = ref _rooms[member];
        if (known.CapW != room.CapW || known.Weight != room.Weight || known.Merit != room.Merit)
        {
            known = room;
            _isSorted = false;
        }
    }

    /// <summary>Shares that stay within each room. They add up to the total unless every room is full.</summary>
    /// <param name="total">A magnitude, as the shares are.</param>
    /// <returns>A share for each member. The next call overwrites them.</returns>
    public ReadOnlySpan<long> Of(long total)
    {
        if (!_isSorted)
        {
            Sort();
        }

        Array.Clear(_shares);
        var rest = total;
        var first = 0;
        while (first < _openCount && rest > 0)
        {
            var end = first + 1;
            while (end < _openCount && _order[end].Merit == _order[first].Merit)
            {
                end++;
            }

            rest = FillTier(_order.AsSpan(first..end), rest);
            first = end;
        }

        return _shares;
    }

    /// <summary>The part of the total that a weight stands for, rounded up.</summary>
    private static long ProRata(long total, long weight, long weights)
    {
        // Division in 128 bits is slow, and only ratings of gigawatts need it.
        if (total <= int.MaxValue && weight <= int.MaxValue)
        {
            return ((total * weight) + weights - 1) / weights;
        }

        return (long)((((Int128)total * weight) + weights - 1) / weights);
    }

    /// <returns>What is left of the total.</returns>
    private long FillTier(ReadOnlySpan<Place> tier, long total)
    {
        long weights = 0;
        foreach (var place in tier)
        {
            weights += WeightOf(place.Member);
        }

        // Those that fill up first go first, so what they cannot take passes to the others. So does each rounding.
        var rest = total;
        foreach (var place in tier)
        {
            var weight = WeightOf(place.Member);
            var share = Math.Min(_rooms[place.Member].CapW, ProRata(rest, weight, weights));
            _shares[place.Member] = share;
            rest -= share;
            weights -= weight;
        }

        return rest;
    }

    private long WeightOf(int member) => Math.Max(1, _rooms[member].Weight);

    private void Sort()
    {
        _openCount = 0;
        var isInOrder = true;
        for (var member = 0; member < _rooms.Length; member++)
        {
            var room = _rooms[member];
            if (room.CapW > 0)
            {
                var place = new Place(room.Merit, (double)room.CapW / WeightOf(member), member);
                isInOrder = isInOrder && (_openCount == 0 || _order[_openCount - 1].CompareTo(place) < 0);
                _order[_openCount] = place;
                _openCount++;
            }
        }

        if (!isInOrder)
        {
            _order.AsSpan(0, _openCount).Sort();
        }

        _isSorted = true;
    }

    /// <summary>A member's place in the order of loading.</summary>
    private readonly struct Place(int merit, double capPerWeight, int member) : IComparable<Place>
    {
        public readonly int Merit = merit;
        public readonly int Member = member;
        private readonly double _capPerWeight = capPerWeight;

        public int CompareTo(Place other)
        {
            if (Merit != other.Merit)
            {
                return Merit < other.Merit ? -1 : 1;
            }

            if (_capPerWeight != other._capPerWeight)
            {
                return _capPerWeight < other._capPerWeight ? -1 : 1;
            }

            return Member - other.Member;
        }
    }
}
