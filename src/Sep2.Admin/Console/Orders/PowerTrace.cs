namespace Sep2.Admin;

/// <summary>The values that a page has shown while somebody watched it. It is in memory, and has gaps where nobody did.</summary>
internal sealed class PowerTrace
{
    private const int MostPoints = 2000;

    private static readonly TimeSpan LongestStep = TimeSpan.FromMinutes(1);

    private readonly Lock _lock = new();
    private List<double?[]> _points = [];
    private DateTimeOffset? _last;

    /// <param name="watts">Null adds nothing.</param>
    public IReadOnlyList<double?[]> With(DateTimeOffset time, double? watts)
    {
        lock (_lock)
        {
            var second = time.WholeSeconds();
            if (watts is null || second <= _last)
            {
                return [.. _points];
            }

            if (_last is { } last && second - last > LongestStep)
            {
                _points.Add(Line.Point(last.AddSeconds(1), null));
            }

            if (_points.Count >= MostPoints)
            {
                _points = [.. _points.Where((point, index) => index % 2 == 0 || point[1] is null)];
            }

            _points.Add(Line.Point(second, watts));
            _last = second;
            return [.. _points];
        }
    }
}
