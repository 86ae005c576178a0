namespace Sep2.Dnp3;

/// <summary>The present values that a response is to carry, as they were when the master asked.</summary>
internal sealed class StaticSelection(PointTable table)
{
    private readonly PointValue[] _values = [.. table.Values];
    private readonly Queue<(int Start, int End, ObjectFormat? Format, bool IsListed)> _runs = [];
    private int _writtenOfRun;

    /// <param name="places">In the table.</param>
    /// <param name="format">Null takes each point's own.</param>
    /// <param name="isListed">Whether the master has named the points one by one.</param>
    public void Add((int Start, int End) places, ObjectFormat? format, bool isListed = false) =>
        _runs.Enqueue((places.Start, places.End, format, isListed));

    /// <returns>False if the fragment is full, and more values are to come.</returns>
    public bool WriteTo(ResponseWriter writer)
    {
        while (_runs.TryPeek(out var run))
        {
            for (var place = run.Start + _writtenOfRun; place < run.End; place++)
            {
                if (!writer.TryWrite(run.Format ?? table.Formats[place].Static, _values[place], run.IsListed))
                {
                    return false;
                }

                _writtenOfRun++;
            }

            _runs.Dequeue();
            _writtenOfRun = 0;
        }

        return true;
    }
}
