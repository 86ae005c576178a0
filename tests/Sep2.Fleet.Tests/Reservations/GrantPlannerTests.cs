namespace Sep2.Fleet.Tests;

public sealed class GrantPlannerTests
{
    [Fact]
    public void The_grant_stays_under_the_headroom_and_no_other_gives_more_energy()
    {
        var random = new Random(24);
        for (var round = 0; round < 500; round++)
        {
            List<PowerStep> headroom =
            [
                .. Enumerable
                    .Range(0, random.Next(1, 9))
                    .Select(hour => new PowerStep(
                        new(DateTimeOffset.UnixEpoch.AddHours(hour), DateTimeOffset.UnixEpoch.AddHours(hour + 1)),
                        1000 * random.Next(5)
                    )),
            ];
            var wantedWh = 1000 * random.Next(1, 20);
            var mostWh = (
                from first in Enumerable.Range(0, headroom.Count)
                from hours in Enumerable.Range(1, headroom.Count - first)
                select hours * headroom.Skip(first).Take(hours).Min(step => step.W)
            ).Max();

            var grant = GrantPlanner.Best(headroom, wantedWh, leastSeconds: 0);

            Assert.Equal(Math.Min(wantedWh, mostWh), grant?.EnergyWh ?? 0);
            Assert.DoesNotContain(headroom, step =>
                grant is not null && step.Interval.Overlaps(grant.Interval) && step.W < grant.PowerW
            );
            Assert.False(grant?.EnergyWh > grant?.PowerW * grant?.Interval.Duration.TotalSeconds / 3600);
        }
    }
}
