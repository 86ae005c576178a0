using LiteDB;

namespace Sep2.Storage;

/// <summary>A LiteDB collection used as an ordered map. Secondary indexes would slow every insert as the store grows.</summary>
internal sealed class Table(LiteDatabase database, string name)
{
    private readonly ILiteCollection<BsonDocument> _documents = database.GetCollection(name);

    public static string KeyOf(BsonDocument document) => document["_id"].AsString;

    /// <summary>Creating a collection while others are in use can close the engine, so all are made at the start.</summary>
    public Table Create()
    {
        if (!database.CollectionExists(name))
        {
            Put("", []);
            Delete("");
        }

        return this;
    }

    public BsonDocument? Find(string key) => _documents.FindById(key);

    public void Put(string key, BsonDocument document)
    {
        document["_id"] = key;
        _documents.Upsert(document);
    }

    public void Delete(string key) => _documents.Delete(key);

    public IEnumerable<BsonDocument> Below(string folder) => Between(folder, folder + StoreFormat.Last);

    /// <summary>In short queries, because LiteDB holds on to the pages that an open one has read.</summary>
    public IEnumerable<BsonDocument> All(int pageLength = 1000)
    {
        for (
            var last = "";
            Between(last, $"{StoreFormat.Last}")
                .SkipWhile(document => KeyOf(document) == last)
                .Take(pageLength)
                .ToList()
                is [_, ..] page;
            last = KeyOf(page[^1])
        )
        {
            foreach (var document in page)
            {
                yield return document;
            }
        }
    }

    /// <summary>Both ends are included.</summary>
    public IEnumerable<BsonDocument> Between(string first, string last, bool descending = false) =>
        string.CompareOrdinal(first, last) > 0
            ? []
            : _documents
                .Query()
                .Where("$._id BETWEEN @0 AND @1", first, last)
                .OrderBy("$._id", descending ? Query.Descending : Query.Ascending)
                .ToEnumerable();
}
