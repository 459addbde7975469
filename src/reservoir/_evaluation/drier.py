from reservoir._model.promises import DRIER as DRIER
