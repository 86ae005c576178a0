namespace Sep2.Storage;

internal static class Decoding
{
    private const int RowsPerLot = 500;

    /// <summary>Converts a few lots of rows on other threads while the caller's reads the next. The order stays.</summary>
    public static IEnumerable<T> ConvertAside<TRow, T>(this IEnumerable<TRow> rows, Converter<TRow, T> convert)
    {
        var converting = new Queue<Task<T[]>>();
        foreach (var lot in rows.Chunk(RowsPerLot))
        {
            converting.Enqueue(Task.Run(() => Array.ConvertAll(lot, convert)));
            foreach (var converted in converting.Count > 2 * Environment.ProcessorCount ? Oldest() : [])
            {
                yield return converted;
            }
        }

        while (converting.Count > 0)
        {
            foreach (var converted in Oldest())
            {
                yield return converted;
            }
        }

        T[] Oldest() => converting.Dequeue().GetAwaiter().GetResult();
    }
}
