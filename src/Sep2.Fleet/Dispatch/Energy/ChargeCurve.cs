using System.Runtime.InteropServices;

namespace Sep2.Fleet;

/// <summary>The energy that a plan expects in one battery through time. It is a straight line between its points.</summary>
internal sealed class ChargeCurve(DateTimeOffset start, double startWh)
{
    // A group is planned again every few minutes, so only the beginning is ever read.
    private const int MaxPoints = 16;

    private readonly List<(DateTimeOffset Time, double StoredWh)> _points = [(start, startWh)];
    private double? _lastW;
    private bool _isCutOff;

    /// <param name="interval">After the one before. The charge stays as it is in between.</param>
    /// <param name="watts">The power throughout the interval.</param>
    /// <param name="storedWh">The energy at its end.</param>
    public void Extend(Interval interval, double watts, double storedWh)
    {
        if (_isCutOff)
        {
            return;
        }

        var (lastTime, lastWh) = _points[^1];
        if (lastTime == interval.Start && watts == _lastW)
        {
            _points[^1] = (interval.End, storedWh);
            return;
        }

        if (lastTime < interval.Start)
        {
            _points.Add((interval.Start, lastWh));
        }

        _points.Add((interval.End, storedWh));
        _lastW = watts;
        _isCutOff = _points.Count >= MaxPoints;
    }

    /// <summary>Before its first point and after its last, the curve is level.</summary>
    public double StoredWhAt(DateTimeOffset time) => Between(CollectionsMarshal.AsSpan(_points), time);

    /// <inheritdoc cref="StoredWhAt"/>
    public static double Between(ReadOnlySpan<(DateTimeOffset Time, double StoredWh)> points, DateTimeOffset time)
    {
        var before = points[0];
        foreach (var point in points)
        {
            if (point.Time > time)
            {
                var progress = point == before ? 0 : (time - before.Time) / (point.Time - before.Time);
                return before.StoredWh + (progress * (point.StoredWh - before.StoredWh));
            }

            before = point;
        }

        return before.StoredWh;
    }

    public bool IsFallingAt(DateTimeOffset time) => StoredWhAt(time.AddSeconds(1)) < StoredWhAt(time);
}
