namespace Sep2.Fleet.Tests;

public sealed class SplitTests
{
    [Fact]
    public void Shares_add_up_unless_every_room_is_full_and_never_exceed_one()
    {
        var random = new Random(104);
        for (var round = 0; round < 5000; round++)
        {
            long Any() => random.Next(4) == 0 ? 0 : random.NextInt64((long)Math.Pow(10, random.Next(1, 13)));
            var rooms = Enumerable
                .Range(0, random.Next(12))
                .Select(_ => new Room(Any(), Any(), random.Next(3)))
                .ToList();
            var total = Any();

            var shares = SharesOf(total, rooms);

            Assert.Equal(Math.Min(total, rooms.Sum(room => room.CapW)), shares.Sum());
            Assert.All(shares.Zip(rooms), pair => Assert.InRange(pair.First, 0, pair.Second.CapW));
            var dearest = shares
                .Zip(rooms)
                .Where(pair => pair.First != 0)
                .Select(pair => pair.Second.Merit)
                .DefaultIfEmpty()
                .Max();
            Assert.All(shares.Zip(rooms).Where(pair => pair.Second.Merit < dearest), pair =>
                Assert.Equal(pair.Second.CapW, pair.First)
            );
        }
    }

    [Fact]
    public void What_a_limited_member_cannot_take_goes_to_the_others_pro_rata() =>
        Assert.Equal([30, 10, 60], SharesOf(100, [new(100, 100, 0), new(10, 100, 0), new(200, 200, 0)]));

    [Fact]
    public void An_interval_set_agrees_with_a_list_of_seconds()
    {
        var random = new Random(5);
        for (var round = 0; round < 500; round++)
        {
            Interval Any() =>
                random.Next(40) is var start
                    ? new(
                        DateTimeOffset.UnixEpoch.AddSeconds(start),
                        DateTimeOffset.UnixEpoch.AddSeconds(start + random.Next(9))
                    )
                    : default;
            IEnumerable<long> Seconds(IEnumerable<Interval> parts) =>
                parts.SelectMany(part =>
                    Enumerable
                        .Range(0, (int)part.Duration.TotalSeconds)
                        .Select(second => part.Start.ToUnixTimeSeconds() + second)
                );
            var (added, asked) = (Enumerable.Range(0, 6).Select(_ => Any()).ToList(), Any());

            Assert.Equal(Seconds([asked]).Except(Seconds(added)), Seconds(new IntervalSet(added).Gaps(asked)));
        }
    }

    private static long[] SharesOf(long total, List<Room> rooms)
    {
        var split = new Split(rooms.Count);
        foreach (var (member, room) in rooms.Index())
        {
            split.SetRoom(member, room);
        }

        return [.. split.Of(total)];
    }
}
